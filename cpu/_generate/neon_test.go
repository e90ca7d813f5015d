package main

import (
	"encoding/binary"
	"encoding/hex"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// Go's assembler reads the committed file, macros and all, and llvm-mc reads each instruction in Arm's syntax.
// The words of the second must be among those of the first, in their order.
func TestEncodingsMatchLLVM(t *testing.T) {
	functions := neonFunctions(allKernels())
	var source strings.Builder
	for _, f := range functions {
		for _, s := range f.code {
			if s.form != nil {
				source.WriteString(s.arm + "\n")
			}
		}
	}
	listing, err := runTool(source.String(), tool("LLVM_MC", "llvm-mc-16"), "-triple=aarch64", "-show-encoding")
	if err != nil {
		t.Fatal(err)
	}
	encodings := regexp.MustCompile(`encoding: \[(.*)\]`).FindAllStringSubmatch(listing, -1)
	if want := strings.Count(source.String(), "\n"); len(encodings) != want {
		t.Fatalf("llvm-mc gave %d encodings for %d instructions", len(encodings), want)
	}
	t.Logf("%d instructions in %d functions", len(encodings), len(functions))

	assembled, checked := assembleWithGo(t), map[*form]bool{}
	for _, f := range functions {
		left := assembled[f.name]
		for _, s := range f.code {
			if s.form == nil {
				continue
			}
			want := words(t, strings.NewReplacer("0x", "", ",", "").Replace(encodings[0][1]))[0]
			at := slices.Index(left, want)
			if at < 0 {
				t.Fatalf("%s lacks %#x, which is %s", f.name, want, s.arm)
			}
			left, encodings, checked[s.form] = left[at+1:], encodings[1:], true
		}
	}
	for _, f := range forms {
		if !checked[f] {
			t.Errorf("no kernel uses %s", f.macro)
		}
	}
}

// assembleWithGo returns the machine code of each function.
func assembleWithGo(t *testing.T) map[string][]uint32 {
	t.Helper()
	t.Setenv("GOARCH", "arm64")
	object := filepath.Join(t.TempDir(), "neon.o")
	listing, err := runTool("", "go", "tool", "asm", "-S", "-p", "cpu", "-o", object, filepath.Join("..", "neon_arm64.s"))
	if err != nil {
		t.Fatal(err)
	}
	start, dump := regexp.MustCompile(`^cpu\.(\w+) STEXT`), regexp.MustCompile(`^\t0x[0-9a-f]+((?: [0-9a-f]{2})+)  `)
	code, name := map[string][]uint32{}, ""
	for line := range strings.Lines(listing) {
		if match := start.FindStringSubmatch(line); match != nil {
			name = match[1]
		} else if match := dump.FindStringSubmatch(line); match != nil {
			code[name] = append(code[name], words(t, strings.ReplaceAll(match[1], " ", ""))...)
		}
	}
	return code
}

func words(t *testing.T, digits string) (list []uint32) {
	t.Helper()
	bytes, err := hex.DecodeString(digits)
	if err != nil {
		t.Fatal(err)
	}
	for ; len(bytes) >= 4; bytes = bytes[4:] {
		list = append(list, binary.LittleEndian.Uint32(bytes))
	}
	return list
}
