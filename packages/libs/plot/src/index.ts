// Observable Plot and the PNG renderer are loaded only when a picture is drawn, so importing this costs little.
export { inflation, readQuantiles, readSkyline } from "./data/associations.ts";
export { readLdGrid } from "./data/ld-grid.ts";
export { pHeights, r2Heights, viewOf } from "./data/locus.ts";
export { findNeighbours } from "./data/neighbours.ts";
export { decayFigure } from "./figures/decay.ts";
export { heatmapFigure } from "./figures/heatmap.ts";
export { locusFigure } from "./figures/locus.ts";
export { manhattanFigure } from "./figures/manhattan.ts";
export { qqFigure } from "./figures/qq.ts";
export { DEFAULT_LAYOUT, openPicture, PICTURE_FORMATS, type Picture } from "./picture.ts";
export { MAX_PLOTTED_SCORES, scoresFigure } from "./figures/scores.ts";
export { qcFigure } from "./figures/qc.ts";
export { MAX_PLOTTED_GROUPS, pcaFigure } from "./figures/pca.ts";
