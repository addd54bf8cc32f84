std = "luajit"
max_line_length = 100
-- What wrk gives a script, and what it calls in one.
read_globals = { "wrk" }
globals = { "setup", "init", "request", "response", "done", "wrong" }
