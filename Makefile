GO ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
LDFLAGS = -X github.com/nonclassical/kinetic/internal/app/cli.version=$(VERSION)
GOLANGCI_LINT ?= golangci-lint
# `make lint` runs the whole of go vet. The part that go test would repeat takes a fifth of a first run.
TEST = $(GO) test -vet=off
PLATFORMS = linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64
GENERATED = cpu/*.s cpu/*_gen*.go

.PHONY: build install test test-slow test-long test-compat test-race test-emulated lint generate check-generated bench dist clean

build:
	$(GO) build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/...

install:
	$(GO) install -ldflags '$(LDFLAGS)' ./cmd/...

test:
	$(TEST) ./...

# Also the tests that take seconds each.
test-slow:
	KINETIC_LONG_TESTS=slow $(TEST) -timeout 30m ./...

# All of those, over the wide samples that the manual quotes.
test-long:
	KINETIC_LONG_TESTS=1 $(TEST) -timeout 30m ./...

# What was written for a past release, or by it, still works: see compat/README.md.
test-compat: build
	KINETIC_LONG_TESTS=1 $(TEST) -count=1 -tags compat ./compat

test-race:
	$(TEST) -race -short ./...

# Needs qemu-user. Nehalem is an x86 processor without AVX. The last line reaches the NEON kernels that -short skips.
test-emulated:
	$(TEST) -short -tags purego ./cpu .
	CGO_ENABLED=0 GOARCH=amd64 $(TEST) -short -exec 'qemu-x86_64 -cpu Nehalem' . ./cpu ./bench ./internal/app/cli ./internal/app/kbench
	CGO_ENABLED=0 GOARCH=arm64 $(TEST) -short -exec qemu-aarch64 ./...
	CGO_ENABLED=0 GOARCH=arm64 $(TEST) -exec qemu-aarch64 -run 'TestConformance/neon/(Every|Sizes|Typed)/Every' ./cpu

lint:
	$(GO) vet -tags slurm,compat,manual ./...
	GOOS=windows $(GO) vet ./internal/app/safefile
	$(GO) vet -tags purego ./cpu
	GOARCH=arm64 $(GO) vet ./cpu
	$(GO) -C cpu/_generate vet .
	$(GOLANGCI_LINT) run --build-tags slurm,compat,manual ./...
	GOOS=windows $(GOLANGCI_LINT) run ./internal/app/safefile
	$(GOLANGCI_LINT) run --build-tags purego ./cpu
	cd cpu/_generate && $(GOLANGCI_LINT) run .

generate:
	$(GO) generate ./cpu
	$(TEST) ./internal/app/cli -run PythonHasEveryFlag -update-python

check-generated:
	rm -rf build/_generated && mkdir -p build/_generated
	$(GO) -C cpu/_generate run . ../../build/_generated
	for file in $(GENERATED); do cmp $$file build/_generated/$${file#cpu/} || exit 1; done
	rm -r build/_generated
	$(GO) mod tidy -diff
	$(GO) -C cpu/_generate mod tidy -diff

bench: build
	bin/kbench

# Needs tar, zip and pip.
dist: $(PLATFORMS:%=dist-%) $(PLATFORMS:%=wheel-%)

dist-%: name = kinetic-$(VERSION)-$*
dist-%:
	rm -rf dist/$(name) dist/$(name).*
	CGO_ENABLED=0 GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) \
		$(GO) build -trimpath -ldflags '-s $(LDFLAGS)' -o dist/$(name)/ ./cmd/...
	cp -R README.md LICENSE docs examples dist/$(name)/
	cd dist && $(if $(filter windows-%,$*),zip -qr $(name).zip,tar -czf $(name).tar.gz) $(name)
	rm -r dist/$(name)

clean:
	rm -rf bin build dist

include mk/*.mk
