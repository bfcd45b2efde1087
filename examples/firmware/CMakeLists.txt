# The same image as the Makefile builds.
cmake_minimum_required(VERSION 3.21)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
project(firmware C)

set(MODEL ${CMAKE_CURRENT_SOURCE_DIR}/../pendulum.nt CACHE FILEPATH "The Newton model")
set(GENERATED ${CMAKE_CURRENT_BINARY_DIR}/generated)
find_program(NKF nkf REQUIRED)
add_custom_command(
  OUTPUT ${GENERATED}/filter.h ${GENERATED}/filter.c
  COMMAND ${NKF} build ${MODEL} --precision f32 -o ${GENERATED} --depfile ${GENERATED}/filter.d
  DEPENDS ${MODEL}
  DEPFILE ${GENERATED}/filter.d
  VERBATIM)

set(MACHINE -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16)
add_executable(firmware.elf main.c ${GENERATED}/filter.c)
target_include_directories(firmware.elf PRIVATE ${GENERATED})
target_compile_options(firmware.elf PRIVATE ${MACHINE} -std=c99 -O2 -ffunction-sections -fdata-sections)
target_link_options(firmware.elf PRIVATE ${MACHINE} --specs=nano.specs --specs=nosys.specs -Wl,--gc-sections)
target_link_libraries(firmware.elf m)
