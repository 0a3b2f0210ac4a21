import type { KernelName } from "../select.ts";
import { rowDataBytes, rowIndexLength, type PassWorkspace } from "./memory.ts";
import { blockOffset, PAGE_VARIANTS } from "./page.ts";
import { firstPartnerPage, type Pass, type PassSettings, type PassSize, type RowRun } from "./pass.ts";
import { isViewOfPhase, VIEWS, type TermPlan, type View } from "./terms.ts";

/** The mean value of a view above which popcounts are faster than lists. */
const POPCOUNT_DENSITY = 0.28;

/** One view of all rows, for one block of samples. */
interface RowSide {
  readonly view: View;
  readonly byPopcount: boolean;
  /** Lists, or planes. */
  readonly data: Uint8Array;
  /** Where each list starts, or each row's correction. */
  readonly index: Uint32Array;
}

/** The terms that share one view of the partners. */
interface PartnerSide {
  readonly view: View;
  readonly products: readonly { readonly rows: RowSide; readonly cells: Int32Array }[];
}

export interface Summing {
  readonly settings: PassSettings;
  readonly kernel: KernelName;
  readonly workspace: PassWorkspace;
  readonly pass: Pass;
  readonly size: PassSize;
  readonly runs: readonly RowRun[];
  readonly plan: TermPlan;
}

/** Fills the workspace's cells. Samples go a block at a time, so that what is added up stays in the cache. */
export function addUpTerms(summing: Summing): void {
  const { settings, workspace, pass, size, plan } = summing;
  workspace.arrays.cells.fill(0, 0, plan.placeCount * size.cells * PAGE_VARIANTS);
  const rowSides = rowSidesOf(summing);
  const partnerSides = partnerSidesOf(summing, rowSides);
  const firstPage = firstPartnerPage(pass);

  for (let block = 0; block < settings.shape.blocks; block++) {
    for (const side of rowSides) prepareRows(summing, side, block);
    for (let page = firstPage; page < pass.pages.length; page++) {
      for (const side of partnerSides) {
        if (plan.pageDensities[page]![side.view] > 0) addProducts(summing, side, page, block);
      }
    }
  }
}

function rowSidesOf({ settings, kernel, workspace, size, plan }: Summing): RowSide[] {
  return [...new Set(plan.terms.map(({ x }) => x))].map((view, at) => ({
    view,
    byPopcount: kernel === "avx512" && plan.rowDensity(view) > POPCOUNT_DENSITY,
    data: workspace.arrays.rowData.subarray(at * rowDataBytes(settings, size.rows)),
    index: workspace.arrays.rowIndex.subarray(at * rowIndexLength(size.rows)),
  }));
}

function partnerSidesOf({ workspace, size, plan }: Summing, rowSides: readonly RowSide[]): PartnerSide[] {
  return [...new Set(plan.terms.map(({ y }) => y))].map((view) => ({
    view,
    products: plan.terms
      .filter(({ y }) => y === view)
      .map(({ sum, x }) => ({
        rows: rowSides.find((side) => side.view === x)!,
        cells: workspace.arrays.cells.subarray(plan.places.get(sum)! * size.cells * PAGE_VARIANTS),
      })),
  }));
}

/** The values of one view of a block of a page. They last until the next call. */
function viewBlock({ settings, workspace, pass, plan }: Summing, view: View, page: number, block: number): Uint8Array {
  const { arrays, native, call } = workspace;
  const start = blockOffset(settings.shape, block, isViewOfPhase(view));
  let codes = pass.pages[page]!.subarray(start, start + arrays.block.length);
  if (!native) {
    arrays.block.set(codes);
    codes = arrays.block;
  }
  if (view === "dose" && plan.pageDensities[page]!.missing === 0) return codes;
  call("view_block", codes, settings.shape.blockBytes, VIEWS.indexOf(view), arrays.values);
  return arrays.values;
}

function prepareRows(summing: Summing, { view, byPopcount, data, index }: RowSide, block: number): void {
  const { arrays, call } = summing.workspace;
  const { blockBytes } = summing.settings.shape;
  index[0] = 0;
  for (const { page, first, end } of summing.runs) {
    const values = viewBlock(summing, view, page, block);
    call(byPopcount ? "split_rows" : "list_rows", values, blockBytes, arrays.rows, first, end, index, data);
  }
}

function addProducts(summing: Summing, { view, products }: PartnerSide, page: number, block: number): void {
  const { arrays, call } = summing.workspace;
  const { tile, pagePlanes, pageCorrections } = arrays;
  const { blockBytes } = summing.settings.shape;
  const rowCount = summing.size.rows;
  const values = viewBlock(summing, view, page, block);
  if (products.some(({ rows }) => !rows.byPopcount)) call("fill_tile", values, blockBytes, tile);
  if (products.some(({ rows }) => rows.byPopcount)) call("split_page", values, blockBytes, pageCorrections, pagePlanes);

  for (const { rows, cells } of products) {
    const { index, data } = rows;
    if (!rows.byPopcount) call("add_lists", tile, page, arrays.rows, rowCount, index, data, cells);
    else
      call("add_popcounts", pagePlanes, pageCorrections, blockBytes, page, arrays.rows, rowCount, index, data, cells);
  }
}
