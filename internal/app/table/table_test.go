package table

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	cleanRows = "-0.75,2\n-0.25,1.5\n0.25,-0.125\n0.75,-2\n"
	clean     = "x,u\n" + cleanRows
)

var (
	scalar       = []string{"u"}
	cleanProfile = Profile{Domain: [2]float64{-1, 1}, Fields: [][]float64{{2, 1.5, -0.125, -2}}}
)

func respell(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func encode(e encoding.Encoding) string {
	text, _ := e.NewEncoder().String(respell(clean, "\n", "\r\n"))
	return text
}

func profileOf(data []byte, fields []string) (Profile, error) {
	profile, _, err := parseProfile(data, Reader{}.forProfile(fields))
	return profile, err
}

func pointsOf(data []byte, variable, law string) ([][2]float64, error) {
	points, _, err := parsePoints(data, Reader{}.forLaw(variable, law))
	return points, err
}

func fixture(name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		panic(err)
	}
	return string(data)
}

var sameAsClean = map[string]string{
	"clean":                    clean,
	"no header":                cleanRows,
	"no last newline":          strings.TrimSpace(clean),
	"byte-order mark":          "\ufeff" + cleanRows,
	"UTF-16":                   encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16BE, unmarked":       encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"UTF-16LE, unmarked":       encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"UTF-32":                   encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	"code page":                "Donn\xe9es\n" + clean,
	"CR":                       respell(clean, "\n", "\r"),
	"Ctrl-Z":                   clean + "\x1a",
	"tabs":                     respell(clean, ",", "\t"),
	"aligned":                  respell(clean, ",", " \t  ", "\n", "  \n   "),
	"comma and space":          respell(clean, ",", ", "),
	"decimal commas":           respell(clean, ",", ";", ".", ","),
	"spaces, decimal commas":   respell(clean, ",", " ", ".", ","),
	"quoted decimal commas":    `"` + respell(strings.TrimSpace(clean), ",", `","`, ".", ",", "\n", "\"\n\"") + `"`,
	"sep line":                 "sep=;\n" + respell(clean, ",", ";"),
	"comments":                 "# a\n% b, 1\n" + respell(clean, "\n0.25", " # why\n! 1,2\n// c\n0.25"),
	"long comments":            strings.Repeat("# 1,2\n", 2100) + clean,
	"title":                    "Run 3, alpha 4\n\n" + clean,
	"title of a number":        "2024 run\n" + respell(clean, ",", " "),
	"title with two numbers":   "run 3 of 5\n" + respell(cleanRows, ",", " "),
	"title that names columns": "Values of x and u at the start\n" + respell(cleanRows, ",", " "),
	"padded title":             "My run,\n,\n" + clean,
	"settings above a header":  "alpha,4\neps,0.1\n" + clean,
	"blank rows":               respell(clean, "\n", "\n\n,\n \n"),
	"upper case":               "X,U\n" + cleanRows,
	"other names":              "position,height\n" + cleanRows,
	"units":                    "x (m) u [m / s]\n" + respell(cleanRows, ",", " "),
	"row of units":             "x,u\nm,m/s\n" + cleanRows,
	"swapped":                  "U,X\n2,-0.75\n1.5,-0.25\n-0.125,0.25\n-2,0.75\n",
	"savetxt's header":         "# u,x\n2 -0.75\n1.5 -0.25\n-0.125 0.25\n-2 0.75\n",
	"pandas' index":            ",x,u\n0,-0.75,2\n1,-0.25,1.5\n2,0.25,-0.125\n3,0.75,-2\n",
	"notes":                    "x,u,note\n-0.75,2,\"left, top\"\n-0.25,1.5,\n0.25,-0.125,\n0.75,-2,\n",
	"margins":                  "," + respell(cleanRows, "\n", ",,\n,"),
	"Fortran":                  " -7.5D-01 2.0D+00\n -2.5d-1 +1.5E0\n .25 -0.125+000\n 7.5Q-1 -2.\n",
	"typographic minus":        respell(clean, "-", "−"),
	"falling x":                "0.75,-2\n0.25,-0.125\n-0.25,1.5\n-0.75,2\n",
	"Markdown":                 "```csv\n" + clean + "```\n",
	"full-width digits":        respell(clean, "-", "－", "2", "２", ".", "．"),
	"shuffled":                 "0.25,-0.125\n-0.75,2\n0.75,-2\n-0.25,1.5\n",
	"R":                        "\"x\" \"u\"\n\"1\" -0.75 2\n\"2\" -0.25 1.5\n\"3\" 0.25 -0.125\n\"4\" 0.75 -2\n",
	"R, names with spaces":     "\"u at 0\" \"x\"\n1 2 -0.75\n2 1.5 -0.25\n3 -0.125 0.25\n4 -2 0.75\n",
	"gnuplot":                  "\n# Curve 0 of 1, 4 points\n# x y type\n" + respell(cleanRows, ",", "  ", "\n", "  i\n"),
	"COMSOL":                   "% Nodes:  4\n% x        u (1) @ t=0\n" + respell(cleanRows, ",", "    "),
	"labels":                   respell(cleanRows, "\n", ",left\n"),
	"pandas' header":           "0,1\n" + cleanRows,
	"pandas' header and index": ",0,1\n0,-0.75,2\n1,-0.25,1.5\n2,0.25,-0.125\n3,0.75,-2\n",
	"usual names, swapped":     "height,position\n2,-0.75\n1.5,-0.25\n-0.125,0.25\n-2,0.75\n",
	"on its side":              "# x, then u\n-0.75 -0.25 0.25 0.75\n2 1.5 -0.125 -2\n",
	"on its side, with names":  "My run\nu;2;1,5;-0,125;-2\nx;-0,75;-0,25;0,25;0,75\n",
	"npy":                      fixture("rows.npy"),
	"npy in Fortran order":     fixture("fortran-order.npy"),
	"npy transposed":           fixture("transposed.npy"),
	"npy of float32":           fixture("big-endian-float32.npy"),
}

func TestFormsGiveTheCleanResult(t *testing.T) {
	for name, text := range sameAsClean {
		got, err := profileOf([]byte(text), scalar)
		if diff := cmp.Diff(cleanProfile, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

var refused = []struct{ text, message string }{
	{"", "has no rows of numbers"},
	{"x,u\n", "has no rows of numbers"},
	{"x,u\n1,2\n", "needs at least 2 rows"},
	{"1\n2\n3\n", "line 1: has one number"},
	{"x,u\n1,\n2,\n", "line 2: has one number"},
	{"x,u\n(1.25),(2)\n" + cleanRows, `line 2: x = "(1.25)" is not a number`},
	{"1.25-,2-\n" + cleanRows, `line 1: x = "1.25-" is not a number`},
	{"x,u\n1.25-,2-\n1-,2-\n" + cleanRows, `line 2: x = "1.25-" is not a number`},
	{clean + "1.25\n", `line 6: "1.25" is a ragged row`},
	{clean + "1.25,1,1\n", "line 6: \"1.25,1,1\" is a ragged row: the table has 2 columns, and this has 3"},
	{"-1.25\n" + cleanRows, "line 1: \"-1.25\" is a ragged row"},
	{"-1.25,1,1\n" + cleanRows, "line 1: \"-1.25,1,1\" is a ragged row"},
	{"x,u\n0,5,1,5\n1,5,2,5\n", "line 2: \"0,5,1,5\" is a ragged row"},
	{clean + "\n1.25,\n", "line 7: the cell for u is empty"},
	{",1\n" + cleanRows, "line 1: the cell for x is empty"},
	{"x,u\n-1.25,\n" + cleanRows, "line 2: the cell for u is empty"},
	{"x,u\n-1.25,abc\n" + cleanRows, `line 2: u = "abc" is not a number`},
	{"-1.2S,1\n" + cleanRows, `line 1: x = "-1.2S" is not a number`},
	{"NaN,NaN\n" + cleanRows, `line 1: x = "NaN" is not a finite number`},
	{clean + "#N/A,1\n", `line 6: x = "#N/A" is not a finite number`},
	{clean + "1.25,-inf\n", `line 6: u = "-inf" is not a finite number`},
	{clean + "1.25,1e999\n", "is not a finite number"},
	{clean + "1.25,0x10\n", "is not a number"},
	{"0,1\nx,u\n" + cleanRows, "line 2"},
	{clean + clean, `line 6: x = "x" is not a number`},
	{"0;1.234,5\n1;2\n", "line 1: u = \"1.234,5\" has thousands separators"},
	{"0\t1,234\n1\t2\n", `line 1: the comma in "1,234" may mark decimals or thousands`},
	{"0;1.5\n1;2,5\n", `line 2: "2,5" has a comma, but "1.5" on line 1 has a point`},
	{clean + "0.75,1\n", "line 6: x = 0.75 comes twice"},
	{clean + "0.5,1\n", "line 6: x = 0.5 is out of order"},
	{clean + "1.5,1\n", "line 6: the mesh is uneven"},
	{"0 1\n1 1\n2 1\n4 1\n5 1\n6 1\n", "line 4: the mesh is uneven"},
	{"0 1\n1 1\n3 1\n", "line 3: the mesh is uneven"},
	{"0 1\n0.1 1\n0.3 1\n0.4 1\n", "line 3: the mesh is uneven"},
	{"-1e308 1\n1e308 1\n", "too large or too small"},
	{"0,1,2\n1,1,2\n", "line 1: has 3 columns and no header"},
	{"x,tau,u\n0,1,2\n1,1,2\n", "line 1: the column tau belongs to the fluid"},
	{"x,u,U\n0,1,2\n1,1,2\n", "line 1: two columns are named u"},
	{"x,a,b\n0,1,2\n1,1,2\n", "line 1: no column is named u"},
	{clean + "1\x00\x00", "line 6: has a zero byte"},
	{"# x y type\n0 1 i\n1 0 u\n2 1 o\n", "line 3: gnuplot marks this point as undefined"},
	{"1 2 3 4 5\n1 2 3 4\n", "line 2: has 4 values of u, but x has 5"},
	{"1 2 3 4 5\n1 2 nan 4 5\n", `line 2, column 3: u = "nan" is not a finite number`},
	{"SWOF\n-- Sw krw krow Pcow\n0.2 0 0.9 0\n0.8 0.4 0 0\n/\n", "line 1: SWOF begins a reservoir simulator's table"},
	{"MATLAB 5.0 MAT-file, Platform: posix\x00\x01IM", "is a MATLAB file"},
	{"\x89HDF\r\n\x1a\n\x00", "is an HDF5 or NetCDF file"},
	{"{\"x\": [0, 1],\n\"u\": [NaN, 1]}", `line 2: is not valid JSON at "NaN, 1]}"`},
	{"PK\x03\x04", "is a workbook"},
	{strings.Repeat("1,", MaxLineBytes), "line 1: is longer than the limit"},
	{fixture("rows.npy")[:40], "header is cut short"},
	{fixture("rows.npy")[:140], "needs 64 bytes of data, but it has 12"},
	{respell(fixture("rows.npy"), "<f8", "<c8"), "is not a plain array"},
	{respell(fixture("rows.npy"), "(4, 2)", "(8,)  "), "is not a two-dimensional array"},
	{respell(fixture("rows.npy"), "(4, 2)", "(1, 8)"), "has the shape (1, 8)"},
	{respell(fixture("rows.npy"), "\xf8\x3f", "\xf8\x7f"), "row 2: u = NaN is not a finite number"},
}

func TestRefusalsNameTheLineAndTheCause(t *testing.T) {
	for _, c := range refused {
		if _, err := profileOf([]byte(c.text), scalar); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%.60q: got %v, want %s", c.text, err, c.message)
		}
	}
}

func TestFluidColumnsFollowTheirNames(t *testing.T) {
	want := Profile{Domain: [2]float64{0, 2}, Fields: [][]float64{{1, 2}, {3, 4}}}
	for _, text := range []string{"0.5,1,3\n1.5,2,4", "x,u,τ\n0.5,3,1\n1.5,4,2", "# X U Tau\n0.5 3 1\n1.5 4 2"} {
		if got, err := profileOf([]byte(text), []string{"tau", "u"}); err != nil || !cmp.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestFluidColumnsAreNeverSwappedInSilence(t *testing.T) {
	const velocityFirst, volumeFirst = "\n0.5,3,1\n1.5,4,2", "\n0.5,1,3\n1.5,2,4"
	want := Profile{Domain: [2]float64{0, 2}, Fields: [][]float64{{1, 2}, {3, 4}}}
	for _, text := range []string{
		"x,u0,tau0" + velocityFirst, "x/m,u/(m/s),tau/(m3/kg)" + velocityFirst, `x,$u$,$\tau$` + velocityFirst, "pos,u_init,v" + velocityFirst,
		"x,v,u" + volumeFirst, "x,volume,velocity" + volumeFirst, "V1,V2,V3" + volumeFirst, "# u and tau against x" + volumeFirst,
		"# we solve in x for u and tau\nx,tau,u" + volumeFirst,
	} {
		if got, err := profileOf([]byte(text), []string{"tau", "u"}); err != nil || !cmp.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for head, message := range map[string]string{
		"# columns: x u tau": "u before tau", "# 1:x 2:u 3:τ": "u before tau", "position,velocity,specific volume": "u before tau",
		"data.x,data.u,data.tau": "u before tau", "x,rho,u": `"rho" is not tau`, "x,P,u": `"P" is not tau`,
	} {
		_, err := profileOf([]byte(head+velocityFirst), []string{"tau", "u"})
		if err == nil || !strings.HasPrefix(err.Error(), "line 1: ") || !strings.Contains(err.Error(), message) {
			t.Errorf("%q: got %v, want %s", head, err, message)
		}
	}
}

func TestALawIsNotInvertedByItsHeader(t *testing.T) {
	got, err := pointsOf([]byte("p_MPa,tau_m3\n3,1\n2,7"), "tau", "pressure")
	if want := [][2]float64{{1, 3}, {7, 2}}; err != nil || !cmp.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if _, err := pointsOf([]byte("density,p\n1,3\n7,2"), "tau", "pressure"); err == nil {
		t.Error("a density was taken for tau")
	}
}

func TestPointsMayBeUneven(t *testing.T) {
	path := filepath.Join(t.TempDir(), "law.csv")
	if err := os.WriteFile(path, []byte("p;tau\n3;1\n0,5;1,1\n2;7\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	got, _, err := Reader{}.Points(path, "tau", "pressure")
	if want := [][2]float64{{1, 3}, {1.1, 0.5}, {7, 2}}; err != nil || !cmp.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestLargeFilesAreRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.csv")
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, MaxBytes+1); err != nil {
		t.Skipf("cannot make a sparse file: %v", err)
	}
	_, _, err := Reader{}.Profile(path, scalar)
	if err == nil || err.Error() != path+": is larger than the limit of 1024 MiB" {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat("/dev/zero"); err == nil {
		if _, err := ReadText("/dev/zero", 1<<16); err == nil || !strings.Contains(err.Error(), "larger than the limit") {
			t.Errorf("an endless file: got %v", err)
		}
	}
}
