libjob_la_SOURCES += src/models/token.c src/models/token.h src/models/formula.c \
	src/models/formula.h src/models/program.c src/models/program.h src/models/formula_matrix.c \
	src/models/formula_matrix.h src/models/symmetry.c src/models/symmetry.h \
	src/models/period.c src/models/period.h \
	src/models/harmonics.c

libnumerics_la_SOURCES += src/models/noise.c src/models/noise.h src/models/random.c \
	src/models/sample.c src/models/wilson.c src/models/wilson.h src/models/hamiltonian.c \
	src/models/hamiltonian.h src/models/tight_binding.c
