# unql_embed(TARGET file...) builds the files into TARGET, as the table that api/assets.h declares. Each is
# known by its name alone, whatever its folder.
function(unql_embed target)
  set(blobs "")
  set(rows "")
  set(names "")
  foreach(path ${ARGN})
    get_filename_component(name ${path} NAME)
    if(name IN_LIST names)
      message(FATAL_ERROR "Two embedded files are named ${name}")
    endif()
    list(APPEND names ${name})
    string(MAKE_C_IDENTIFIER asset_${name} symbol)
    string(APPEND blobs
      "__asm__(\".pushsection .rodata\\n${symbol}: .incbin \\\"${path}\\\"\\n${symbol}_end:\\n.popsection\");\n"
      "extern const char ${symbol}[] __attribute__((visibility(\"hidden\")));\n"
      "extern const char ${symbol}_end[] __attribute__((visibility(\"hidden\")));\n")
    string(APPEND rows "    {\"${name}\", ${symbol}, ${symbol}_end},\n")
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded.c)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT
    "#include \"api/assets.h\"\n\n${blobs}\nconst Asset ASSETS[] = {\n${rows}    {0},\n};\n")
  set_source_files_properties(${source} PROPERTIES OBJECT_DEPENDS "${ARGN}" COMPILE_OPTIONS -fno-lto)
  target_sources(${target} PRIVATE ${source})
endfunction()
