export { isSameResult, type Association, type AssociationSource, type ReadAssociation } from "./association.ts";
export { DIALECT_NAMES } from "./dialects/dialects.ts";
export { columnKey, ROLES, type Role } from "./dialects/roles.ts";
export { openAssociations, type ReadOptions } from "./read/open.ts";
export { AssociationWriter, CASE_COLUMNS } from "./write/writer.ts";
export { EXPORT_FORMATS } from "./write/exports.ts";
