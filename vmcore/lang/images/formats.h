// The image formats. docs/formats.md describes each.
#ifndef MOTE_LANG_IMAGES_FORMATS_H
#define MOTE_LANG_IMAGES_FORMATS_H

#include "lang/image.h"

extern const struct image_format raw_format;
extern const struct image_format intel_hex_format;
extern const struct image_format s_record_format;
extern const struct image_format dvm_format;
extern const struct image_format cm_exe_format;
extern const struct image_format debug_format;

// Why a format cannot hold a program.
#define NEEDS_TWO_SPACES "the program has code and data in separate spaces, and this format has one"
#define NEEDS_AN_ENTRY "this format starts at address 0, and the program's entry is elsewhere"

#endif
