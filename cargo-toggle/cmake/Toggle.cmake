# Toggles for C and C++, from `cargo toggle export-c`. Needs CMake 3.16.

find_program(CARGO_TOGGLE cargo-toggle HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")

# Defines two libraries from the YAML in `dir`: `target`, for the characterization that the
# variable CHAR_ID names, and `<target>_test`, for CHAR_ID_TEST.
function(add_toggle_library target dir)
  if(NOT CARGO_TOGGLE)
    message(FATAL_ERROR "cannot find cargo-toggle; install it, or set CARGO_TOGGLE to its path")
  endif()
  get_filename_component(dir "${dir}" ABSOLUTE)
  set(out "${CMAKE_CURRENT_BINARY_DIR}/${target}_generated")
  math(EXPR bits "${CMAKE_SIZEOF_VOID_P} * 8")
  execute_process(
    COMMAND "${CARGO_TOGGLE}" export-c --dir "${dir}" --out "${out}" --pointer-width ${bits}
    RESULT_VARIABLE result)
  if(NOT result EQUAL 0)
    message(FATAL_ERROR "cannot export the toggles in ${dir}")
  endif()
  foreach(name defaults.yaml defaults.yml char_ids.yaml char_ids.yml)
    if(EXISTS "${dir}/${name}")
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${dir}/${name}")
    endif()
  endforeach()

  add_library(${target} STATIC "${out}/src/toggle.c")
  target_include_directories(${target} PUBLIC "${out}/include")
  if(CHAR_ID)
    target_compile_definitions(${target} PUBLIC "CHAR_ID=${CHAR_ID}")
  endif()

  add_library(${target}_test STATIC EXCLUDE_FROM_ALL "${out}/src/toggle.c")
  target_include_directories(${target}_test PUBLIC "${out}/include")
  target_compile_definitions(${target}_test PUBLIC CHAR_ID=CHAR_ID_TEST)
endfunction()
