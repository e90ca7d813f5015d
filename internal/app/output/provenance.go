package output

import (
	"github.com/pelletier/go-toml/v2"
)

// formatVersion changes when a column or a member changes its meaning, and not when one is added.
const formatVersion = 1

// Provenance says what made a result.
type Provenance struct {
	Version string `json:"version" toml:"version"`
	Command string `json:"command" toml:"command"`
	Backend string `json:"backend,omitempty" toml:"backend,omitempty"`
	// Defaults is the version of the rules that put the data on the mesh, if there is one.
	Defaults int `json:"defaults,omitempty" toml:"defaults,omitempty"`
	// Tables holds a checksum of each table that was read, by its key.
	Tables map[string]string `json:"tables,omitempty" toml:"tables,omitempty"`
	// Settings holds every key that decides the result, as a case file would.
	Settings map[string]any `json:"settings" toml:"-"`
}

type versioned struct {
	Format int `json:"format" toml:"format"`
	Provenance
}

func (p Provenance) stored() versioned { return versioned{formatVersion, p} }

// CaseFile returns the text of a case file that makes the result again, with the rest of p in a table.
func (p Provenance) CaseFile() (string, error) {
	settings, err := toml.Marshal(p.Settings)
	if err != nil {
		return "", err
	}
	rest, err := toml.Marshal(map[string]versioned{"provenance": p.stored()})
	return string(settings) + "\n" + string(rest), err
}
