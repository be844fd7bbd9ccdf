/* `linker_symbols!` in main.rs gives these names the board's values. */
MEMORY
{
  FLASH : ORIGIN = FLASH_AT, LENGTH = FLASH_SIZE
  RAM : ORIGIN = 0x20000000, LENGTH = RAM_SIZE
}
