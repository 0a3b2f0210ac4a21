export * from "./variant.ts";
export * from "./window.ts";
