if HAVE_CHECK
check_PROGRAMS += tests/topology/test_estimates tests/topology/test_evidence tests/topology/test_rule
endif
tests_topology_test_estimates_LDADD = libtest.la libnumerics.la
tests_topology_test_evidence_LDADD = libtest.la libnumerics.la
tests_topology_test_rule_LDADD = libtest.la libnumerics.la

# The Python scripts reach the verdict through this program.
EXTRA_PROGRAMS += tests/topology/examine
CLEANFILES += tests/topology/examine$(EXEEXT)
tests_topology_examine_LDADD = libjob.la
tests/topology/test_scoreboard.log tests/topology/test_reasons.log: tests/topology/examine$(EXEEXT)

TESTS += tests/topology/test_scoreboard.py tests/topology/test_reasons.py
ADDRESS_TESTS += tests/topology/test_scoreboard.py tests/topology/test_reasons.py
EXTRA_DIST += tests/topology/test_scoreboard.py tests/topology/test_reasons.py \
	tests/topology/families.py tests/topology/materials.py tests/topology/hoppings.py \
	 tests/topology/scoreboard.py tests/topology/eta.py

# The whole scoreboard of docs/verdict.md, and its table of etas.
.PHONY: scoreboard eta-table
scoreboard: tests/topology/examine$(EXEEXT)
	@$(AM_TESTS_ENVIRONMENT) $(srcdir)/tests/topology/scoreboard.py
eta-table: tests/topology/examine$(EXEEXT)
	@$(AM_TESTS_ENVIRONMENT) $(srcdir)/tests/topology/eta.py
