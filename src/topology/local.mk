libnumerics_la_SOURCES += src/topology/boundary.c src/topology/boundary.h \
	src/topology/degree.c src/topology/descent.c src/topology/descent.h src/topology/estimates.c \
	src/topology/estimates.h src/topology/evidence.h src/topology/fit.c src/topology/fit.h \
	src/topology/gap.c src/topology/gap.h src/topology/gather.c src/topology/grid.c \
	src/topology/grid.h src/topology/inquiry.h src/topology/integral.c src/topology/links.c \
	src/topology/links.h src/topology/narrow.c src/topology/narrow.h src/topology/peaks.c \
	src/topology/peaks.h src/topology/plateau.c src/topology/probe.c src/topology/probe.h \
	src/topology/reason.c src/topology/refine.c src/topology/refine.h src/topology/rescale.c \
	src/topology/rule.c src/topology/samples.c src/topology/seam.c src/topology/seam.h \
	src/topology/series.c src/topology/series.h src/topology/spectral_gaps.c
libjob_la_SOURCES += src/job/verdict_json.c src/job/verdict_json.h
