//go:build manual

// Package manual tests the README and docs/: their commands succeed, and their links lead somewhere.
package manual

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var root = filepath.Join("..", "..", "..")

// page is a Markdown file of the manual.
type page struct {
	name     string   // from the root, with slashes
	commands []string // in the order in which they are shown
	// files are the fenced blocks that have a name after their language, as in "```toml case.toml".
	files   map[string]string
	links   []string
	anchors []string
}

var (
	program       = regexp.MustCompile(`^(go run \./cmd/|bin/)?kinetic `)
	inlineCommand = regexp.MustCompile("`(kinetic [^`]+)`")
	placeholder   = regexp.MustCompile(`\b[A-Z]{3,}\b|…`)
	inlineCode    = regexp.MustCompile("`[^`]*`")
	link          = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading       = regexp.MustCompile(`^#+ (.*)`)
	notInAnchor   = regexp.MustCompile(`[^\p{L}\p{N} _-]`)
)

func readPages(t *testing.T) []page {
	t.Helper()
	names, err := fs.Glob(os.DirFS(root), "docs/*.md")
	if err != nil || len(names) == 0 {
		t.Fatalf("found no pages: %v", err)
	}
	var pages []page
	for _, name := range append(names, "README.md") {
		text, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, parsePage(name, string(text)))
	}
	return pages
}

func parsePage(name, text string) page {
	p := page{name: name, files: map[string]string{}}
	var fence []string // the words of the line that opened the block
	for line := range strings.Lines(strings.ReplaceAll(text, "\\\n", "")) {
		code := strings.TrimSpace(line)
		switch {
		case strings.HasPrefix(code, "```") && fence == nil:
			fence = strings.Fields(code)
		case strings.HasPrefix(code, "```"):
			fence = nil
		case len(fence) > 1:
			p.files[fence[1]] += line
		case fence != nil || strings.HasPrefix(line, "    "):
			if program.MatchString(code) {
				p.commands = append(p.commands, program.ReplaceAllString(code, "kinetic "))
			}
		default:
			p.readProse(line)
		}
	}
	return p
}

func (p *page) readProse(line string) {
	if m := heading.FindStringSubmatch(line); m != nil {
		words := notInAnchor.ReplaceAllString(strings.ToLower(m[1]), "")
		p.anchors = append(p.anchors, strings.ReplaceAll(words, " ", "-"))
	}
	for _, m := range link.FindAllStringSubmatch(inlineCode.ReplaceAllString(line, ""), -1) {
		p.links = append(p.links, m[1])
	}
	for _, m := range inlineCommand.FindAllStringSubmatch(line, -1) {
		switch command := m[1]; {
		case placeholder.MatchString(command):
		case len(strings.Fields(command)) == 2: // only a command's name, which must exist
			p.commands = append(p.commands, strings.Replace(command, " ", " help ", 1))
		default:
			p.commands = append(p.commands, command)
		}
	}
}

// resolve gives the file, from the root, and the anchor that a link on the page leads to.
func (p *page) resolve(link string) (file, anchor string) {
	file, anchor, _ = strings.Cut(link, "#")
	if file == "" {
		return p.name, anchor
	}
	return path.Join(path.Dir(p.name), file), anchor
}

func TestPagesAreParsed(t *testing.T) {
	p := parsePage("docs/a.md", "# The `--tol` flag\n\n    bin/kinetic solve \\\n--left 1\n\n"+
		"See `kinetic wave`, `kinetic merge DIR`, `kinetic merge a` and [this](b.md#c).\n"+
		"```toml a.toml\n# no heading\n```\n")
	commands := []string{"kinetic solve --left 1", "kinetic help wave", "kinetic merge a"}
	if !slices.Equal(p.commands, commands) || !slices.Equal(p.anchors, []string{"the---tol-flag"}) ||
		!slices.Equal(p.links, []string{"b.md#c"}) || p.files["a.toml"] != "# no heading\n" {
		t.Errorf("got %+v", p)
	}
}

func TestLinksResolve(t *testing.T) {
	pages := readPages(t)
	for _, p := range pages {
		for _, link := range p.links {
			if strings.Contains(link, "://") {
				continue
			}
			file, anchor := p.resolve(link)
			hasAnchor := func(q page) bool { return q.name == file && slices.Contains(q.anchors, anchor) }
			if _, err := os.Stat(filepath.Join(root, file)); err != nil {
				t.Errorf("%s links to %s, which does not exist", p.name, link)
			} else if anchor != "" && !slices.ContainsFunc(pages, hasAnchor) {
				t.Errorf("%s links to %s, but there is no such heading", p.name, link)
			}
		}
	}
}

func TestNothingIsLeftOut(t *testing.T) {
	linkedFrom := map[string][]string{}
	for _, p := range readPages(t) {
		for _, link := range p.links {
			file, _ := p.resolve(link)
			linkedFrom[file] = append(linkedFrom[file], p.name)
		}
	}
	for pattern, index := range map[string]string{
		"docs/*.md": "README.md", "examples/*.toml": "docs/gallery.md", "docs/img/*": "",
	} {
		files, _ := fs.Glob(os.DirFS(root), pattern)
		for _, file := range files {
			if from := linkedFrom[file]; from == nil {
				t.Errorf("no page links to %s", file)
			} else if index != "" && !slices.Contains(from, index) {
				t.Errorf("%s does not link to %s", index, file)
			}
		}
	}
}
