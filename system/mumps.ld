/* Links the private copy of MUMPS (see mumps.c). Its variables go between two marks. */
SECTIONS {
  .data : {
    mumps_globals = .;
    *(.data .data.rel .data.rel.local .bss COMMON)
    mumps_globals_end = .;
  }
}
