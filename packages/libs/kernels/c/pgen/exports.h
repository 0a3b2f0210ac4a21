/* See ../exports.h. */
KERNEL(uint32_t, decode_pgen, ARRAY(const uint8_t, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), ARRAY(uint8_t, 5), ARRAY(uint32_t, 6), ARRAY(uint8_t, 7), ARRAY(uint8_t, 8),
       ARRAY(uint16_t, 9))
KERNEL(uint32_t, tally_pgen, ARRAY(const uint8_t, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       ARRAY(uint8_t, 4), ARRAY(uint32_t, 5))
KERNEL(uint32_t, encode_pgen, ARRAY(uint8_t, 0), ARRAY(const uint8_t, 1), ARRAY(const uint16_t, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), NUMBER(uint32_t, 5), NUMBER(uint32_t, 6), ARRAY(uint8_t, 7), ARRAY(uint32_t, 8),
       ARRAY(uint8_t, 9), ARRAY(uint8_t, 10), ARRAY(uint32_t, 11))
