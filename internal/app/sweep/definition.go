package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/internal/app/settings"
)

// definition is all that the user gave to decide a sweep's results. Values are texts as
// they would follow a flag, but a table stands as the digest of its numbers.
type definition struct {
	Settings map[string]string `json:"settings"`
	Axes     []storedAxis      `json:"axes"`
}

type storedAxis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

// sources are the keys that take an expression or a table.
var sources = []string{"flux", "pressure", "initial", "kinetic"}

// tableFile is where a folder keeps its copy of the table with a digest.
func tableFile(digest string) string {
	return filepath.Join(inputsFolder, filepath.Base(strings.TrimPrefix(digest, settings.DigestPrefix))+".table")
}

// define also returns the path of each table, by its digest.
func (s *Sweep) define() (d definition, tables map[string]string, err error) {
	tables = map[string]string{}
	valueIn := func(index int, key string) (string, error) {
		c, err := s.settings(index)
		if err != nil {
			return "", err
		}
		digests, err := c.Digests(s.kind.command())
		if digest, isTable := digests[key]; isTable {
			tables[digest] = c.Text(key)
			return digest, nil
		}
		return c.Text(key), err
	}
	d.Settings = map[string]string{}
	unused := s.Unused()
	for _, name := range s.base.Without(unused...).Names() {
		if key, _ := settings.Lookup(name); key.IsResult() {
			if d.Settings[name], err = valueIn(0, name); err != nil {
				return d, nil, s.base.Locate(err)
			}
		}
	}
	for _, a := range s.axes {
		stored := storedAxis{a.Key, slices.Clone(a.Values)}
		if slices.Contains(sources, a.Key) {
			for position := range a.Values {
				if stored.Values[position], err = valueIn(position*a.stride, a.Key); err != nil {
					return d, nil, s.inCase(position*a.stride, err)
				}
			}
		}
		d.Axes = append(d.Axes, stored)
	}
	return d, tables, nil
}

// id identifies the sweep under a version of the defaults, so that journals of two versions are never joined.
func (d definition) id(defaults int) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(d) // Texts always encode.
	if defaults != firstDefaults {
		_, _ = fmt.Fprintln(hash, "defaults", defaults)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// sweep rebuilds the sweep that was stored in dir.
func (d definition) sweep(dir string) (*Sweep, error) {
	c, err := settings.Parse("", within(dir, manifestFile))
	if err != nil {
		return nil, err
	}
	text := func(value string) string {
		if strings.HasPrefix(value, settings.DigestPrefix) {
			return tableFile(value)
		}
		return value
	}
	for key, value := range d.Settings {
		if c.Settings, err = c.Settings.With(key, text(value)); err != nil {
			return nil, err
		}
	}
	for _, stored := range d.Axes {
		a := settings.Axis{Key: stored.Key}
		for _, value := range stored.Values {
			a.Values = append(a.Values, text(value))
		}
		if a.Values == nil {
			return nil, fmt.Errorf("%s has no values", a.Key)
		}
		c.Sweep = append(c.Sweep, a)
	}
	return New(c)
}

// difference names one way in which another definition is not d, or returns "".
func (d definition) difference(other definition) string {
	there, here := d.entries(), other.entries()
	for _, key := range slices.Concat(slices.Sorted(maps.Keys(there)), slices.Sorted(maps.Keys(here))) {
		was, is := there[key], here[key]
		if slices.Equal(was, is) {
			continue
		}
		at := 0
		for at < min(len(was), len(is)) && was[at] == is[at] {
			at++
		}
		switch {
		case len(was) == 0:
			return key + " is given here but not there"
		case len(is) == 0:
			return key + " is given there but not here"
		case len(was) != len(is):
			return fmt.Sprintf("%s has %s there and %d here", key, Count(len(was), "value"), len(is))
		case strings.HasPrefix(was[at], settings.DigestPrefix) || strings.HasPrefix(is[at], settings.DigestPrefix):
			return "the table for " + key + " is not the same"
		}
		return fmt.Sprintf("%s is %s there and %s here", key, was[at], is[at])
	}
	if d.id(firstDefaults) != other.id(firstDefaults) {
		return "its [sweep] table has other keys, or another order"
	}
	return ""
}

func (d definition) entries() map[string][]string {
	entries := map[string][]string{}
	for key, value := range d.Settings {
		entries[key] = []string{value}
	}
	for _, a := range d.Axes {
		entries[a.Key] = a.Values
	}
	return entries
}
