# Kinetic against other solvers: see docs/performance.md. Not part of CI.

PYTHON ?= python3
PEERS = py-pde devito dedalus
PEER_ENV = build/peers

.PHONY: bench-peers lint-peers

# A peer that does not install is left out, and the table says why. Dedalus needs MPI and FFTW with their headers.
$(PEER_ENV)/installed: mk/peers.mk
	$(PYTHON) -m venv $(PEER_ENV)
	$(PEER_ENV)/bin/pip install --quiet numpy scipy
	for peer in $(PEERS); do \
		CC=$$(case $$peer in dedalus*) echo mpicc;; *) echo cc;; esac) \
			$(PEER_ENV)/bin/pip install $$peer > $(PEER_ENV)/$$peer.log 2>&1 || echo "$$peer did not install"; \
	done
	touch $@

bench-peers: build $(PEER_ENV)/installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 NUMBA_NUM_THREADS=1 $(PEER_ENV)/bin/python -B bench/peers/compare.py \
		--kinetic bin/kinetic --logs $(PEER_ENV) $(PEERFLAGS)

lint-peers: $(PEER_ENV)/installed
	$(PEER_ENV)/bin/pip install --quiet ruff mypy
	cd bench/peers && export PATH='$(CURDIR)/$(PEER_ENV)/bin':"$$PATH" && \
		ruff check --no-cache && ruff format --no-cache --check && mypy --cache-dir ../../build/mypy .
