package settings

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic"
)

// addProvenance reads a key of the table that a result's record ends with. It passes over those
// of later versions, but not a setting, which a line added to the end of the file would be.
func (c *Case) addProvenance(name string, value any) error {
	key, inTables := strings.CutPrefix(name, "tables.")
	text, _ := value.(string)
	switch _, isSetting := Lookup(key); {
	case inTables && strings.HasPrefix(text, DigestPrefix):
		if c.recorded == nil {
			c.recorded = map[string]string{}
		}
		c.recorded[key] = text
	case name == "format":
		// The first release's records name no version of the defaults.
		c.Settings.defaults = max(c.Settings.defaults, 1)
	case name == "defaults":
		version, _ := value.(int64)
		if version < 1 || version > kinetic.LatestDefaults {
			return fmt.Errorf("its defaults are of version %v, and this kinetic knows 1 to %d", value, kinetic.LatestDefaults)
		}
		c.Settings.defaults = int(version)
	case isSetting && name != "backend":
		return fmt.Errorf("%s is under [provenance], where it has no effect; move it to the top of the file", key)
	}
	return nil
}

// ChangedTables lists the tables that a result's record names, and that now hold other numbers.
func (c Case) ChangedTables(command Command) (paths []string) {
	if c.recorded == nil {
		return nil
	}
	digests, _ := c.Settings.Digests(command) // The run reports a table that cannot be read.
	for _, key := range slices.Sorted(maps.Keys(c.recorded)) {
		if now, ok := digests[key]; ok && now != c.recorded[key] && c.Settings.values[key].line > 0 {
			paths = append(paths, c.Settings.Text(key))
		}
	}
	return paths
}
