/* See ../exports.h. */
