package checkpoint

import (
	"bytes"
	"crypto/sha256"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nonclassical/kinetic"
)

func sample() File {
	state := func(v float64) [][]float64 { return [][]float64{{v, math.Copysign(0, -1)}, {5e-324, 0.1 + v}} }
	return File{Version: "v1", Case: "model = 'van-der-waals'\n", Tables: map[string]string{"initial": "sha256:00"}, Run: kinetic.Checkpoint{
		Problem: kinetic.Problem{
			Model:  kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 1.0 / 3, Params: map[string]float64{"k": 2}, Table: [][2]float64{{0, 1}, {2, 3}}},
			Values: state(1), Domain: [2]float64{-1, 9}, Nodes: 2, TEnd: 1, Snapshots: []float64{0.1},
		},
		T: math.Pi / 10, Steps: 1<<53 + 1, State: state(2), Ends: [2][]float64{{1, math.Copysign(0, -1)}, {3, 4}},
		Record: kinetic.Record{
			Snapshots: []kinetic.Snapshot{{T: 0.1, State: state(3)}}, Frames: []kinetic.Snapshot{{State: state(4)}},
			History:  []kinetic.Totals{{Mass: []float64{1, 2}, Entropy: math.Inf(1)}},
			Warnings: []kinetic.Warning{{Kind: kinetic.WarnRange, Message: "τ"}},
		},
		Late: []kinetic.Snapshot{{T: 0.3, State: state(5)}},
	}}
}

func encode(t testing.TB, f File) []byte {
	var data bytes.Buffer
	if err := f.write(&data); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func decode(data []byte) (File, error) { return read(bytes.NewReader(data), int64(len(data))) }

func withChecksum(content []byte) []byte {
	sum := sha256.Sum256(content)
	return slices.Concat(content, sum[:])
}

var sameBits = cmp.Comparer(func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })

func TestRoundTripKeepsEveryBit(t *testing.T) {
	path, saved := filepath.Join(t.TempDir(), "run.ckpt"), sample()
	if err := Save(path, saved); err != nil {
		t.Fatal(err)
	}
	loaded, err := Load(path)
	if diff := cmp.Diff(sample(), loaded, sameBits); err != nil || diff != "" {
		t.Error(err, diff)
	}
	if diff := cmp.Diff(sample(), saved, sameBits); diff != "" {
		t.Error("saving changed the run:", diff)
	}
}

func TestAnyDamageIsRefused(t *testing.T) {
	good := encode(t, sample())
	stride := 1
	if testing.Short() {
		stride = 17
	}
	for i := 0; i < len(good); i += stride {
		flipped := slices.Clone(good)
		flipped[i] ^= 1 << (i % 8)
		for _, data := range [][]byte{flipped, good[:i], slices.Concat(good, good[:i+1])} {
			if _, err := decode(data); err == nil || !strings.Contains(err.Error(), "damaged") {
				t.Fatalf("damage at byte %d gives %v", i, err)
			}
		}
	}
}

func TestAnotherFormatVersionIsNamed(t *testing.T) {
	data := encode(t, sample())
	data[len(magic)] = 2
	if _, err := decode(withChecksum(data[:len(data)-sha256.Size])); err == nil || !strings.Contains(err.Error(), "format version 2") {
		t.Errorf("got %v", err)
	}
}

func TestVersion1StillOpens(t *testing.T) {
	loaded, err := Load(filepath.Join("testdata", "version1.ckpt"))
	if diff := cmp.Diff(sample(), loaded, sameBits); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

// The checksum is made right, so that the fuzzer reaches what lies behind it.
func FuzzRead(f *testing.F) {
	good := encode(f, sample())
	f.Add(good[:len(good)-sha256.Size])
	f.Fuzz(func(t *testing.T, content []byte) {
		first, err := decode(withChecksum(content))
		if err != nil {
			return
		}
		second, err := decode(encode(t, first))
		if diff := cmp.Diff(first, second, sameBits); err != nil || diff != "" {
			t.Error(err, diff)
		}
	})
}
