package settings

import "strings"

// splitOutside cuts text at the separators that are outside all brackets, and trims the parts.
func splitOutside(text string, separator rune) []string {
	var parts []string
	depth, start := 0, 0
	for i, r := range text {
		switch {
		case strings.ContainsRune("([{", r):
			depth++
		case strings.ContainsRune(")]}", r):
			depth--
		case r == separator && depth == 0:
			parts, start = append(parts, strings.TrimSpace(text[start:i])), i+1
		}
	}
	return append(parts, strings.TrimSpace(text[start:]))
}

// unbracket returns what is inside a pair of brackets that encloses all of text, or else text and false.
func unbracket(text string) (inside string, ok bool) {
	text = strings.TrimSpace(text)
	for _, pair := range []string{"[]", "()", "{}"} {
		if len(text) < 2 || text[0] != pair[0] || text[len(text)-1] != pair[1] {
			continue
		}
		inside = text[1 : len(text)-1]
		depth := 0
		for i := range len(inside) {
			switch inside[i] {
			case pair[0]:
				depth++
			case pair[1]:
				if depth--; depth < 0 {
					return text, false // as in (a)*(b)
				}
			}
		}
		return inside, true
	}
	return text, false
}

// splitExpressions cuts "a, b" or "[a, b]" into a and b.
func splitExpressions(text string) []string {
	inside, _ := unbracket(text)
	if parts := splitOutside(inside, ','); len(parts) > 1 {
		return parts
	}
	return splitOutside(text, ',')
}
