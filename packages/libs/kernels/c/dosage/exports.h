/* See ../exports.h. */
KERNEL(uint32_t, write_dosage_record, ARRAY(const uint16_t, 0), NUMBER(uint32_t, 1), ARRAY(uint8_t, 2))
KERNEL(uint32_t, correlate_dosages, ARRAY(const uint8_t, 0), ARRAY(const uint8_t, 1), ARRAY(const uint8_t, 2),
       NUMBER(uint32_t, 3), NUMBER(uint32_t, 4), NUMBER(uint32_t, 5), ARRAY(uint8_t, 6), ARRAY(double, 7))
