# The private copy of MUMPS (see mumps.c): one object, made from the static libraries, that shows only its entry. Its
# stand-in for MPI can then neither replace a host's real one nor be replaced by it.

MUMPS_LIBS ?= $(foreach part,zmumps mumps_common pord mpiseq,-l:lib$(part)_seq.a)
MUMPS_STOPS := exit _gfortran_stop_string _gfortran_os_error_at _gfortran_runtime_error_at

# The orderings of other libraries are never asked for, so they may stay undefined.
$(BUILD)/objects/mumps.o: system/mumps.mk system/mumps.ld
	@mkdir -p $(@D)
	$(CC) -r -nostdlib -Wl,-d,-u,zmumps_c,-T,system/mumps.ld $(MUMPS_LIBS) -o $@
	@! nm -u $@ | grep -q ' GOMP_\| __kmpc_' || { echo 'MUMPS must be built without OpenMP' >&2; exit 1; }
	for name in $(MUMPS_STOPS); do objcopy --redefine-sym $$name=guarded_stop $@ || exit; done
	objcopy $(foreach name,malloc calloc realloc free,--redefine-sym $(name)=guarded_$(name)) \
	  --redefine-sym _gfortran_string_trim=guarded_trim \
	  -w -G zmumps_c -G 'mumps_globals*' -W 'SCOTCH_*' -W 'scotchf*' -W 'esmumps*' -W 'METIS_*' $@
