# These need bash.
.PHONY: test-manual pictures

# Runs the commands that the README and docs/ show, and checks their links.
test-manual:
	$(TEST) -count=1 -tags manual ./internal/app/manual

# Draws docs/img again, by those same commands.
pictures:
	$(TEST) -count=1 -tags manual -run TestCommandsSucceed ./internal/app/manual -redraw
