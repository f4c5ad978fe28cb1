#include "lang/images/formats.h"

const struct image_format *const image_registry[] = {
    &raw_format, &intel_hex_format, &s_record_format, &dvm_format, &cm_exe_format, &debug_format,
    NULL,
};
