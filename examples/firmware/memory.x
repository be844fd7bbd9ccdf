/* `linker_symbols!` in main.rs gives these names the board's values. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = FLASH_SIZE
  RAM : ORIGIN = 0x20000000, LENGTH = RAM_SIZE
}
