package sweep

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/safefile"
)

const (
	// storeVersion changes when an older program would misread a folder.
	storeVersion = 2
	storeFormat  = "kinetic-sweep"

	manifestFile = "sweep.json"
	costsFile    = "costs.f32"
	inputsFolder = "inputs"
	resultsFile  = "results.csv"
	wavesFile    = "waves.csv"
)

// manifest is written once, after the files that it needs. A folder without one holds no sweep.
type manifest struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Program string `json:"kinetic"`
	// Defaults is the version of the rules that fill in the keys that were not given. A folder of version 1 has none.
	Defaults int `json:"defaults"`
	definition
	// Names holds the swept tables' names as the user wrote them, by key.
	Names map[string][]string `json:"names,omitempty"`
}

// firstDefaults is the version of the defaults in folders that do not record one.
const firstDefaults = 1

// Program describes the process that uses a folder.
type Program struct {
	Version string
	Warn    func(message string)
	// Checking, if set, hears how many cases have been checked, from several goroutines. It hears of the last at the end.
	Checking func(done, cases int)
}

// Folder is a sweep with its store.
type Folder struct {
	*Sweep
	// View is applied to the plots of a merge.
	View plot.View

	dir     string
	id      string
	costs   costs
	program Program

	unstored      *contents // nil if the folder held the sweep already
	warnOfNoLocks sync.Once
}

type contents struct {
	definition definition
	tables     map[string]string
}

// Dir returns the folder's path, as it was given.
func (f *Folder) Dir() string { return f.dir }

// ID identifies the sweep.
func (f *Folder) ID() string { return f.id }

func (f *Folder) path(parts ...string) string {
	// Join would clean "..", which is wrong beneath a symbolic link.
	return within(f.dir, filepath.Join(parts...))
}

func within(dir, name string) string {
	if os.IsPathSeparator(dir[len(dir)-1]) {
		return dir + name
	}
	return dir + string(filepath.Separator) + name
}

// Open returns the sweep that a folder holds.
func Open(ctx context.Context, dir string, program Program) (*Folder, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	} else if m == nil {
		return nil, refuse("%s holds no sweep: it has no %s", dir, manifestFile)
	}
	s, err := m.sweep(dir)
	if err != nil {
		return nil, refuse("the sweep in %s is damaged: %v", dir, err)
	}
	stored, _, err := s.define()
	if err != nil {
		return nil, refuse("the sweep in %s is damaged: %v", dir, err)
	} else if difference := m.difference(stored); difference != "" {
		return nil, refuse("the sweep in %s is damaged: %s", dir, difference)
	}
	f := &Folder{Sweep: s, dir: dir, program: program}
	return f, f.adopt(ctx, m)
}

// Prepare checks every case, and that dir holds this sweep or could. It writes nothing, and dir
// may be empty for a folder that is never stored.
func Prepare(ctx context.Context, s *Sweep, dir string, program Program) (*Folder, error) {
	d, tables, err := s.define()
	if err != nil {
		return nil, err
	}
	f := &Folder{Sweep: s, dir: dir, id: d.id(s.defaults), program: program}
	if dir != "" {
		if found, err := f.match(ctx, d); found || err != nil {
			return f, err
		}
	}
	f.unstored = &contents{d, tables}
	f.costs, err = s.price(ctx, program.Checking)
	return f, err
}

// Store makes the folder, if it is new.
func (f *Folder) Store(ctx context.Context) error {
	if f.unstored == nil {
		return nil
	}
	if err := os.MkdirAll(f.dir, 0o777); err != nil {
		return refuse("cannot make the folder: %v", err)
	}
	unlock, err := f.Exclude(ctx, "create")
	if err != nil {
		return err
	}
	defer unlock()
	// Another shard may have come first.
	if found, err := f.match(ctx, f.unstored.definition); found || err != nil {
		return err
	}
	return f.write(f.unstored.definition, f.unstored.tables)
}

// match reports whether the folder holds the sweep already, and refuses it if it holds anything that could be lost.
func (f *Folder) match(ctx context.Context, d definition) (found bool, err error) {
	// These appear only after a manifest, so they are looked for before it.
	taken := slices.DeleteFunc([]string{journalsFolder, resultsFile, wavesFile, f.kind.plotFile()}, func(name string) bool {
		_, err := os.Lstat(f.path(name))
		return err != nil
	})
	m, err := readManifest(f.dir)
	switch {
	case err != nil:
		return false, err
	case m == nil && len(taken) > 0:
		return false, refuse("%s has %s but no %s, so it is not this sweep's; choose another folder", f.dir, taken[0], manifestFile)
	case m == nil:
		return false, nil
	}
	if difference := m.difference(d); difference != "" {
		return false, refuse("%s holds another sweep (%s); choose another folder", f.dir, difference)
	}
	return true, f.adopt(ctx, m)
}

// adopt takes the stored defaults, names and costs, so that every process has the same cases, tables and shards.
func (f *Folder) adopt(ctx context.Context, m *manifest) error {
	f.defaults, f.id = m.Defaults, m.id(m.Defaults)
	for i, a := range f.axes {
		if names := m.Names[a.Key]; len(names) == len(a.Values) {
			f.axes[i].labels = names
		}
	}
	data, err := os.ReadFile(f.path(costsFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	f.costs = make(costs, f.cases)
	size, err := binary.Decode(data, binary.LittleEndian, []float32(f.costs))
	if err != nil || size != len(data) || slices.ContainsFunc(f.costs, func(cost float32) bool { return !(cost >= 1 && cost <= maxCost) }) {
		f.costs, err = f.price(ctx, f.program.Checking)
	}
	return err
}

func (f *Folder) write(d definition, tables map[string]string) error {
	for digest, source := range tables {
		if err := copyFile(source, f.path(tableFile(digest))); err != nil {
			return err
		}
	}
	err := safefile.Write(f.path(costsFile), func(w io.Writer) error { return binary.Write(w, binary.LittleEndian, []float32(f.costs)) })
	if err != nil {
		return err
	}
	m := manifest{
		Format: storeFormat, Version: storeVersion, Program: f.program.Version, Defaults: f.defaults,
		definition: d, Names: map[string][]string{},
	}
	for i, a := range f.axes {
		if !slices.Equal(a.labels, d.Axes[i].Values) {
			m.Names[a.Key] = a.labels
		}
	}
	safefile.SyncDir(f.path(".."))
	return safefile.Write(f.path(manifestFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(m)
	})
}

func copyFile(from, to string) error {
	if info, err := os.Stat(from); err == nil && !info.Mode().IsRegular() {
		return refuse("%s is not a file, and a sweep must keep a copy of its tables", from)
	}
	dir, _ := filepath.Split(to)
	data, err := os.ReadFile(from)
	if err := errors.Join(err, os.MkdirAll(dir, 0o777)); err != nil {
		return err
	}
	return safefile.WriteBytes(to, data)
}

// readManifest returns nil if dir has none.
func readManifest(dir string) (*manifest, error) {
	path := within(dir, manifestFile)
	data, err := os.ReadFile(path)
	switch {
	case errors.Is(err, syscall.ENOTDIR) && !errors.Is(err, fs.ErrNotExist):
		return nil, refuse("%s is not a folder", dir)
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	}
	// The version is read even if a later format's other members do not fit.
	var m manifest
	if err = json.Unmarshal(data, &m); m.Version == 1 {
		m.Defaults = firstDefaults
	}
	switch {
	case m.Format == storeFormat && m.Version > storeVersion:
		return nil, refuse("%s has format version %d, and this kinetic reads up to %d; use a newer one", path, m.Version, storeVersion)
	case m.Format == storeFormat && m.Defaults > kinetic.LatestDefaults:
		return nil, refuse("%s has version %d of the defaults, and this kinetic knows up to %d; use a newer one",
			path, m.Defaults, kinetic.LatestDefaults)
	case err != nil || m.Format != storeFormat || m.Version < 1 || m.Defaults < firstDefaults:
		return nil, refuse("%s is damaged, or is not a sweep's", path)
	}
	return &m, nil
}

// listFolder takes a folder that does not exist for an empty one.
func listFolder(path string) ([]os.DirEntry, error) {
	entries, err := os.ReadDir(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return entries, err
}
