cmake_minimum_required(VERSION 3.18)
project(vptoolkit LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
option(VP_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(MSVC)
  message(FATAL_ERROR "vptoolkit uses the vector extensions of GCC and Clang: build with either.")
endif()

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

set(native ${CMAKE_CURRENT_SOURCE_DIR}/vptoolkit/_native)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${native}/*.cpp)
set(simd_sources ${sources})
list(FILTER simd_sources INCLUDE REGEX "\\.simd\\.cpp$")
list(FILTER sources EXCLUDE REGEX "\\.simd\\.cpp$")

add_library(options INTERFACE)
target_include_directories(options INTERFACE ${native})
target_compile_options(options INTERFACE -Wall -Wextra -fno-math-errno)
if(VP_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(options INTERFACE ${sanitizers} -O1 -g1)
  target_link_options(options INTERFACE ${sanitizers})
endif()

set(isas baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  list(APPEND isas avx2 avx512)
  target_compile_definitions(options INTERFACE VP_X86)
endif()
set(flags_avx2 -mavx2 -mfma)
set(flags_avx512 ${flags_avx2} -mavx512f -mavx512dq -mavx512bw -mavx512vl -mprefer-vector-width=512)

nanobind_add_module(_core NOMINSIZE ${sources})
target_link_libraries(_core PRIVATE options Threads::Threads)
# The codec's predictor must round alike on every processor.
set_source_files_properties(${native}/codec/integers.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

# The linker keeps the first copy of an inline function that several objects define. Linking from
# the narrowest instruction set to the widest keeps wide instructions out of the narrow paths.
foreach(isa IN LISTS isas)
  add_library(${isa} STATIC ${simd_sources})
  target_link_libraries(${isa} PRIVATE options)
  target_compile_definitions(${isa} PRIVATE VP_ISA=${isa})
  target_compile_options(${isa} PRIVATE -ffp-contract=fast ${flags_${isa}})
  target_link_libraries(_core PRIVATE $<TARGET_OBJECTS:${isa}>)
  add_dependencies(_core ${isa})
endforeach()

install(TARGETS _core LIBRARY DESTINATION vptoolkit/_native)
