# Embeds each file of the guests' library, and lists them all as c_library_files.
file(GLOB files CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/library/*)
set(declarations "")
set(rows "")
foreach(file ${files})
    get_filename_component(name ${file} NAME)
    string(MAKE_C_IDENTIFIER c_library_${name} symbol)
    mote_embed(lang ${symbol} ${file})
    string(APPEND declarations "extern const char ${symbol}[];\n")
    string(APPEND rows "    {\"${name}\", ${symbol}},\n")
endforeach()

file(CONFIGURE OUTPUT c_library.c CONTENT [[
#include "lang/c/files.h"

${declarations}
const struct library_file c_library_files[] = {
${rows}    {0},
};
]])
target_sources(lang PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/c_library.c)
