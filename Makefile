# Short names for the usual jobs. Plain CMake works too.
export CMAKE_GENERATOR = Ninja
CMAKE = cmake --log-level=WARNING
PYTHON = /usr/bin/python3
FUZZ_SECONDS = 60

.PHONY: build demo test test-build test-threads lint fuzz soak bench package clean
.NOTPARALLEL:

build:
	@deploy/install-dependencies build
	@$(CMAKE) -B build
	@cmake --build build --parallel

demo: build
	@cat examples/vulnerable.query
	build/bin/unql up examples/demo --port 0 -- build/bin/unql query -f examples/vulnerable.query --format table

test-build:
	@deploy/install-dependencies build test
	@$(CMAKE) -B build/asan -DUNQL_TESTS=ON -DUNQL_SANITIZE=address,undefined -DCMAKE_BUILD_TYPE=Debug
	@cmake --build build/asan

test: test-build
	@tests/run build/asan

test-threads:
	@deploy/install-dependencies build test
	@$(CMAKE) -B build/tsan -DUNQL_TESTS=ON -DUNQL_SANITIZE=thread -DCMAKE_BUILD_TYPE=RelWithDebInfo
	@cmake --build build/tsan
	@ctest --test-dir build/tsan --output-on-failure
	@UNQL_BIN=build/tsan/bin $(PYTHON) -m pytest --quiet --numprocesses auto --dist loadfile

lint: test-build
	@tests/lint build/asan

fuzz:
	@deploy/install-dependencies build fuzz
	@$(CMAKE) -B build/fuzz -DCMAKE_C_COMPILER=clang -DUNQL_FUZZ=ON -DCMAKE_BUILD_TYPE=RelWithDebInfo
	@cmake --build build/fuzz --target fuzzers
	@tests/fuzz/run build/fuzz $(FUZZ_SECONDS) $(FUZZERS)

soak: build
	@deploy/install-dependencies soak
	@$(PYTHON) tests/soak/soak.py $(SOAK_FLAGS)

bench: build
	@deploy/install-dependencies bench
	@$(PYTHON) tests/bench/bench.py $(BENCH_FLAGS)

package: build
	@deploy/install-dependencies package
	@cd build && cpack

clean:
	rm -rf build
