libjob_la_SOURCES += src/formats/input.c src/formats/input.h src/formats/source.c \
	src/formats/source.h src/formats/detect.c src/formats/gzip.c src/formats/child.c \
	src/formats/notes.h src/formats/names.c src/formats/names.h \
	src/formats/catalogue.c src/formats/catalogue_choice.c src/formats/catalogue.h \
	src/formats/array.c src/formats/array.h src/formats/npy.c src/formats/npy.h \
	src/formats/arrange.c src/formats/arrange_flat.c src/formats/arrange_assumptions.c \
	src/formats/arrange.h src/formats/dimensions.c src/formats/dimensions.h \
	src/formats/flat.c src/formats/flat_detect.c src/formats/flat.h \
	src/formats/meshes.c src/formats/orient.c src/formats/meshes.h \
	src/formats/layout.c src/formats/layout_choice.c src/formats/layout.h src/formats/matrix.c \
	src/formats/matrix.h src/formats/sites.c src/formats/ends.c src/formats/sites.h \
	src/formats/text.c src/formats/lines.c src/formats/lines.h src/formats/number.c \
	src/formats/number.h src/formats/rows.c src/formats/rows.h \
	src/formats/text_arrays.c src/formats/lists.c src/formats/octave.c src/formats/text_arrays.h \
	src/formats/header.c src/formats/header_names.c src/formats/header.h \
	src/formats/table.c src/formats/table_rows.c src/formats/table_array.c \
	src/formats/table_grid.c src/formats/table_columns.c src/formats/table_skew.c \
	src/formats/table_entries.c src/formats/table_fill.c src/formats/table.h \
	src/formats/wannier.c src/formats/weights.c src/formats/wsvec.c src/formats/hopping_list.c \
	src/formats/hopping_gaps.c src/formats/wannier.h src/formats/hoppings.c src/formats/hoppings.h
libjob_la_LIBADD += $(ZLIB_LIBS)

CLEANFILES += src/formats/pkglibexecdir.inc
src/formats/child.lo: src/formats/pkglibexecdir.inc
src/formats/pkglibexecdir.inc: Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && echo '"$(pkglibexecdir)"' >$@

# Only this child program links the libraries that read .npz, HDF5 and MATLAB files.
pkglibexec_PROGRAMS += winding-unpack
winding_unpack_SOURCES = src/formats/unpack/main.c src/formats/unpack/limits.c \
	src/formats/unpack/unpack.h src/formats/unpack/report.h
winding_unpack_CPPFLAGS = $(AM_CPPFLAGS) $(LIBZIP_CFLAGS) $(HDF5_CFLAGS) $(MATIO_CFLAGS)
winding_unpack_LDFLAGS = $(AM_LDFLAGS) -Wl,--as-needed
winding_unpack_LDADD = libjob.la $(LIBZIP_LIBS) $(HDF5_LIBS) $(MATIO_LIBS)
if HAVE_LIBZIP
winding_unpack_SOURCES += src/formats/unpack/npz.c
endif
if HAVE_HDF5
winding_unpack_SOURCES += src/formats/unpack/hdf5.c src/formats/unpack/hdf5_dataset.c \
	src/formats/unpack/hdf5_references.c src/formats/unpack/hdf5_dimensions.c \
	src/formats/unpack/hdf5_file.h
endif
if HAVE_MATIO
winding_unpack_SOURCES += src/formats/unpack/matlab.c
endif
