/* The functions that TypeScript may call, with their parameters: ARRAY(type, place) takes a typed array as a pointer,
 * and NUMBER(type, place) takes a number. Each function returns a number.
 *
 *     KERNEL(result type, name, parameters...)
 */
KERNEL(uint32_t, bytes_to_alignment, ARRAY(const uint8_t, 0))
