# Toggles for C and C++, from `cargo toggle export-c`. Needs CMake 3.16.

find_program(CARGO_TOGGLE cargo-toggle HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")

# Sets `variable` to the bits of a pointer. CMake does not know them if the toolchain file has
# forced the compiler, so then the compiler is asked.
function(toggle_pointer_width variable language)
  set(bytes "${CMAKE_SIZEOF_VOID_P}")
  if(NOT bytes)
    set(probe "${CMAKE_CURRENT_BINARY_DIR}/toggle_pointer.h")
    file(WRITE "${probe}" "toggle_pointer __SIZEOF_POINTER__\n")
    separate_arguments(flags NATIVE_COMMAND "${CMAKE_${language}_FLAGS}")
    if(CMAKE_${language}_COMPILER_TARGET AND CMAKE_${language}_COMPILER_ID MATCHES "Clang")
      list(APPEND flags "--target=${CMAKE_${language}_COMPILER_TARGET}")
    endif()
    execute_process(
      COMMAND "${CMAKE_${language}_COMPILER}" ${flags} -E "${probe}"
      OUTPUT_VARIABLE output ERROR_QUIET)
    if(NOT output MATCHES "toggle_pointer +([248])")
      message(FATAL_ERROR "cannot tell the size of a pointer; set CMAKE_SIZEOF_VOID_P")
    endif()
    set(bytes "${CMAKE_MATCH_1}")
  endif()
  math(EXPR bits "${bytes} * 8")
  set(${variable} ${bits} PARENT_SCOPE)
endfunction()

# Defines two libraries from the YAML in `dir`: `target`, for the characterization that the
# variable CHAR_ID names, and `<target>_test`, for CHAR_ID_TEST. With SHARED, each VAR is Rust's.
function(add_toggle_library target dir)
  cmake_parse_arguments(PARSE_ARGV 2 toggle SHARED "" "")
  set(flags --list-inputs)
  if(toggle_SHARED)
    list(APPEND flags --shared)
  endif()
  if(NOT CARGO_TOGGLE)
    message(FATAL_ERROR "cannot find cargo-toggle; install it, or set CARGO_TOGGLE to its path")
  endif()
  get_filename_component(dir "${dir}" ABSOLUTE)
  set(out "${CMAKE_CURRENT_BINARY_DIR}/${target}_generated")
  if(CMAKE_C_COMPILER_LOADED)
    toggle_pointer_width(bits C)
    set(source "${out}/src/toggle.c")
  else()
    toggle_pointer_width(bits CXX)
    set(source "${out}/toggle.cpp")
    file(GENERATE OUTPUT "${source}" CONTENT "#include \"src/toggle.c\"\n")
  endif()
  execute_process(
    COMMAND "${CARGO_TOGGLE}" export-c --dir "${dir}" --out "${out}" --pointer-width ${bits}
            ${flags}
    RESULT_VARIABLE result
    OUTPUT_VARIABLE inputs OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT result EQUAL 0)
    message(FATAL_ERROR "cannot export the toggles in ${dir}")
  endif()
  string(REPLACE "\n" ";" inputs "${inputs}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${inputs})

  add_library(${target} STATIC "${source}")
  target_include_directories(${target} PUBLIC "${out}/include")
  if(CHAR_ID)
    target_compile_definitions(${target} PUBLIC "CHAR_ID=${CHAR_ID}")
  endif()

  add_library(${target}_test STATIC EXCLUDE_FROM_ALL "${source}")
  target_include_directories(${target}_test PUBLIC "${out}/include")
  target_compile_definitions(${target}_test PUBLIC CHAR_ID=CHAR_ID_TEST)
endfunction()
