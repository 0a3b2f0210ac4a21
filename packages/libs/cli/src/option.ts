import { parseNumber, quote, UsageError } from "@ldpipe/io";

/** A flag's definition, from which both its parsing and its help follow. */
export interface Option<Value> {
  readonly describe: string;
  /** Stands for the value in the help, as FILE does in `--keep FILE`. Absent for a switch. */
  readonly placeholder?: string;
  /** A one-letter name. */
  readonly alias?: string;
  /** The heading in the help; the command's own flags have none. */
  readonly group?: string;
  readonly defaultText?: string;
  /** The values that a shell offers; absent, it offers the names of files. */
  readonly choices?: readonly string[];
  /** `text` is undefined when the flag is not given, and "" for a switch that is. */
  read(text: string | undefined, flag: string): Value;
}

/** Options by their keys in camel case: `windowKb` is `--window-kb`. */
export type Options = Readonly<Record<string, Option<unknown>>>;
export type Values<Defined extends Options> = { readonly [Key in keyof Defined]: ReturnType<Defined[Key]["read"]> };

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function toggle(describe: string): Option<boolean> {
  return { describe, read: (text) => text !== undefined };
}

/** A flag with a value of any kind. `parse` gives undefined for text that is not `expected`. */
export function parsed<Value>(
  placeholder: string,
  describe: string,
  expected: string,
  parse: (text: string) => Value | undefined,
): Option<Value | undefined> {
  const read = (text: string | undefined, flag: string): Value | undefined => {
    const value = text ? parse(text) : undefined;
    if (text !== undefined && value === undefined)
      throw new UsageError(`${flag} takes ${expected}, not ${quote(text)}`);
    return value;
  };
  return { placeholder, describe, read };
}

export function text(placeholder: string, describe: string): Option<string | undefined> {
  return parsed(placeholder, describe, `a ${placeholder}`, (value) => value);
}

export interface Range {
  readonly min: number;
  readonly max?: number;
  readonly whole?: boolean;
}

export function number(placeholder: string, describe: string, range: Range): Option<number | undefined> {
  const { min, max = Number.MAX_SAFE_INTEGER, whole = false } = range;
  const bounds = range.max === undefined ? `of at least ${min}` : `from ${min} to ${max}`;
  const option = parsed(placeholder, describe, `a ${whole ? "whole " : ""}number ${bounds}`, (digits) => {
    const value = parseNumber(digits);
    return value >= min && value <= max && (!whole || Number.isInteger(value)) ? value : undefined;
  });
  return { ...option, choices: [] };
}

export function choice<const Name extends string>(names: readonly Name[], describe: string): Option<Name | undefined> {
  const option = parsed(names.join("|"), describe, `one of ${names.join(", ")}`, (given) =>
    names.find((name) => name === given.toLowerCase()),
  );
  return { ...option, choices: names };
}

/** Takes several values of `item`, separated by commas. */
export function list<Value>(placeholder: string, item: Option<Value | undefined>): Option<Value[] | undefined> {
  return {
    ...item,
    placeholder,
    read: (items, flag) => items?.split(",").map((one) => item.read(one.trim(), flag)!),
  };
}

export function withDefault<Value>(value: NoInfer<Value>, option: Option<Value | undefined>): Option<Value> {
  return { ...option, defaultText: String(value), read: (given, flag) => option.read(given, flag) ?? value };
}

export function required<Value>(option: Option<Value | undefined>): Option<Value> {
  const read = (given: string | undefined, flag: string): Value => {
    if (given === undefined) throw new UsageError(`${flag} ${option.placeholder} is required`);
    return option.read(given, flag)!;
  };
  return { ...option, describe: `${option.describe} (required)`, read };
}

/** Puts options under a heading in the help. */
export function grouped<Defined extends Options>(group: string, options: Defined): Defined {
  return Object.fromEntries(Object.entries(options).map(([key, option]) => [key, { ...option, group }])) as Defined;
}
