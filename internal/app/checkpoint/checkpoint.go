// Package checkpoint stores a run that has not ended, exactly, with a format version and a checksum.
package checkpoint

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/safefile"
	"github.com/nonclassical/kinetic/internal/base/memory"
)

const (
	magic          = "KINETIC\x1a"
	formatVersion  = 1
	prefixBytes    = len(magic) + 4 + 4 // then the version and the header's length
	maxHeaderBytes = 1 << 28
	chunkValues    = 1 << 13
)

var errDamaged = errors.New("is damaged or cut short: its checksum does not match")

// File is the content of a checkpoint.
type File struct {
	// Version is that of the program that wrote it.
	Version string `json:"version"`
	// Case holds the settings as a case file, outputs included.
	Case string `json:"case"`
	// Tables holds a checksum of each table that the run was read from, by its key.
	Tables map[string]string  `json:"tables"`
	Run    kinetic.Checkpoint `json:"run"`
}

// header is a File whose long arrays have been taken out, to follow it in binary.
type header struct {
	File
	Lengths []int64 `json:"lengths"`
}

// arraysOf gives the run its own copies of the slices that hold its arrays, and returns where each array is.
func arraysOf(run *kinetic.Checkpoint) []*[]float64 {
	var places []*[]float64
	addState := func(state *[][]float64) {
		*state = slices.Clone(*state)
		for f := range *state {
			places = append(places, &(*state)[f])
		}
	}
	addState(&run.Problem.Values)
	addState(&run.State)
	for _, snapshots := range []*[]kinetic.Snapshot{&run.Snapshots, &run.Frames, &run.Late} {
		*snapshots = slices.Clone(*snapshots)
		for i := range *snapshots {
			addState(&(*snapshots)[i].State)
		}
	}
	addState(&run.Samples.Late.State)
	addState(&run.Samples.Sharpest.State)
	return places
}

// Save replaces the checkpoint at path. If it fails, the one that was there stays whole.
func Save(path string, file File) error { return safefile.Write(path, file.write) }

func (f File) write(w io.Writer) error {
	h := header{File: f}
	var arrays [][]float64
	for _, place := range arraysOf(&h.Run) {
		arrays, *place = append(arrays, *place), nil
	}
	// The entropy is not finite outside a law's range, and JSON has no such numbers.
	h.Run.History = slices.Clone(h.Run.History)
	entropies := make([]float64, len(h.Run.History))
	for i := range entropies {
		entropies[i], h.Run.History[i].Entropy = h.Run.History[i].Entropy, 0
	}
	arrays = append(arrays, entropies)
	for _, array := range arrays {
		h.Lengths = append(h.Lengths, int64(len(array)))
	}
	text, err := json.Marshal(h)
	if err != nil {
		return err
	}
	hash := sha256.New()
	summed := io.MultiWriter(w, hash)
	data := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32([]byte(magic), formatVersion), uint32(len(text)))
	if _, err := summed.Write(append(data, text...)); err != nil {
		return err
	}
	for _, array := range arrays {
		for chunk := range slices.Chunk(array, chunkValues) {
			data = data[:0]
			for _, v := range chunk {
				data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
			}
			if _, err := summed.Write(data); err != nil {
				return err
			}
		}
	}
	_, err = w.Write(hash.Sum(nil))
	return err
}

// Load reads a checkpoint, and refuses one that is damaged.
func Load(path string) (File, error) {
	file, err := open(path)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return File{}, fmt.Errorf("cannot read %s: %w", path, failed.Err)
	} else if err != nil {
		return File{}, fmt.Errorf("%s %w", path, err)
	}
	return file, nil
}

// Is reports whether path is a checkpoint that can be read.
func Is(path string) bool {
	_, err := open(path)
	return err == nil
}

func open(path string) (File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return File{}, err
	}
	if !info.Mode().IsRegular() {
		return File{}, errors.New("is not a file")
	}
	if size, limit := float64(info.Size()), memory.Available(); size > limit.Bytes {
		return File{}, fmt.Errorf("needs %s of memory to read, and %v", memory.Size(size), limit)
	}
	file, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer func() { _ = file.Close() }()
	return read(file, info.Size())
}

// verify checks all that can be checked without trusting the content, and returns the header's length.
func verify(r io.ReaderAt, size int64) (int64, error) {
	prefix := make([]byte, prefixBytes)
	if _, err := r.ReadAt(prefix, 0); err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	if string(prefix[:len(magic)]) != magic {
		return 0, errors.New("is not a checkpoint, or its start is damaged")
	}
	if size < int64(prefixBytes)+sha256.Size {
		return 0, errDamaged
	}
	hash, stored := sha256.New(), make([]byte, sha256.Size)
	if _, err := io.Copy(hash, io.NewSectionReader(r, 0, size-sha256.Size)); err != nil {
		return 0, err
	}
	if _, err := r.ReadAt(stored, size-sha256.Size); err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	if !bytes.Equal(stored, hash.Sum(nil)) {
		return 0, errDamaged
	}
	if version := binary.LittleEndian.Uint32(prefix[len(magic):]); version != formatVersion {
		return 0, fmt.Errorf("has format version %d, and this kinetic reads version %d; use the one that wrote it", version, formatVersion)
	}
	return int64(binary.LittleEndian.Uint32(prefix[len(magic)+4:])), nil
}

func read(r io.ReaderAt, size int64) (File, error) {
	headerBytes, err := verify(r, size)
	if err != nil {
		return File{}, err
	}
	malformed := errors.New("is damaged: its header does not describe its data")
	remaining := size - int64(prefixBytes) - sha256.Size - headerBytes
	if remaining < 0 || headerBytes > maxHeaderBytes {
		return File{}, malformed
	}
	body, text := bufio.NewReader(io.NewSectionReader(r, int64(prefixBytes), size)), make([]byte, headerBytes)
	if _, err := io.ReadFull(body, text); err != nil {
		return File{}, err
	}
	var (
		h         header
		entropies []float64
	)
	if json.Unmarshal(text, &h) != nil {
		return File{}, malformed
	}
	places := append(arraysOf(&h.Run), &entropies)
	if len(places) != len(h.Lengths) {
		return File{}, malformed
	}
	for i, length := range h.Lengths {
		if length < 0 || length > remaining/8 {
			return File{}, malformed
		}
		remaining -= 8 * length
		*places[i] = make([]float64, length)
		for chunk := range slices.Chunk(*places[i], chunkValues) {
			if err := binary.Read(body, binary.LittleEndian, chunk); err != nil {
				return File{}, err
			}
		}
	}
	if remaining != 0 || len(entropies) != len(h.Run.History) {
		return File{}, malformed
	}
	for i, entropy := range entropies {
		h.Run.History[i].Entropy = entropy
	}
	return h.File, nil
}
