# Installing, and the archives for release.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
EXAMPLES := $(wildcard examples/*.* examples/*/*.*)
DOCS := $(wildcard docs/*.*)
# OpenBLAS's LAPACK is Fortran, whose runtime needs libquadmath on the processors that have it. The list
# in openblas.pc will not do: it lacks that, and would put gcc's OpenMP runtime before clang's.
# The static runtime calls pthread_mutex_destroy at exit through a weak symbol, which is null unless asked for.
FORTRAN_LIBS = -lgfortran $(if $(call archive,quadmath),-lquadmath) -lm -Wl,-u,pthread_mutex_destroy

# The recipes read paths from the environment, so that any character may stand in them.
install uninstall: export prefix := $(value PREFIX)
install uninstall: export libdir := $(LIBDIR)
install uninstall: export to := $(value DESTDIR)$(value PREFIX)
install uninstall: export to_lib := $(value DESTDIR)$(LIBDIR)

.PHONY: install uninstall dist deb

install: product
	install -Dm755 $(BUILD)/palwave "$$to/bin/palwave"
	install -Dm644 include/palwave.h "$$to/include/palwave.h"
	install -Dm644 -t "$$to_lib" $(LIBRARIES)
	ln -sf libpalwave.so.$(VERSION) "$$to_lib/libpalwave.so.$(MAJOR)"
	ln -sf libpalwave.so.$(MAJOR) "$$to_lib/libpalwave.so"
	install -d "$$to_lib/pkgconfig"
	{ printf 'prefix=%s\nlibdir=%s\n' "$$prefix" "$$libdir" | sed "s/[ '\"#]/\\\\&/g"; \
	  sed 's|@VERSION@|$(VERSION)|; s|@PRIVATE@|$(CORE_LIBS) $(FORTRAN_LIBS) -fopenmp|' apps/packaging/palwave.pc.in; \
	} >"$$to_lib/pkgconfig/palwave.pc"
	sed 's|@VERSION@|$(VERSION)|' apps/packaging/palwave.1 | install -Dm644 /dev/stdin "$$to/share/man/man1/palwave.1"
	install -Dm644 -t "$$to/share/doc/palwave/docs" $(DOCS)
	for file in $(EXAMPLES); do \
	  install -Dm$$(test -x $$file && echo 755 || echo 644) $$file "$$to/share/palwave/$$file" || exit; \
	done
	if [ "$$to" = /usr/local ] && [ "$$(id -u)" = 0 ]; then ldconfig; fi

uninstall:
	rm -f "$$to/bin/palwave" "$$to/include/palwave.h" "$$to/share/man/man1/palwave.1" "$$to_lib/pkgconfig/palwave.pc"
	for ending in a so so.$(MAJOR) so.$(VERSION); do rm -f "$$to_lib/libpalwave.$$ending"; done
	for file in $(EXAMPLES:%=palwave/%) $(DOCS:%=doc/palwave/%); do rm -f "$$to/share/$$file"; done
	for folder in "$$to/share/palwave" "$$to/share/doc/palwave"; do \
	  if [ -d "$$folder" ]; then find "$$folder" -type d -empty -delete; fi; \
	done

dist:
	@mkdir -p build
	git archive --prefix=palwave-$(VERSION)/ -o build/palwave-$(VERSION).tar.gz HEAD
	@echo build/palwave-$(VERSION).tar.gz

deb: product
	+apps/packaging/deb.sh $(VERSION)
