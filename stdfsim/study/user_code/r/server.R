# Runs users' R code for the Python process that started it. See session.py for the messages, and
# values.py for their bytes. All of it lives beside the global environment, which is the user's.
local(envir = new.env(parent = baseenv()), {
  address <- strsplit(Sys.getenv("STDFSIM_R_CHANNEL"), " ")[[1]]
  Sys.unsetenv("STDFSIM_R_CHANNEL")
  usual <- options(socketOptions = "no-delay")
  channel <- socketConnection("127.0.0.1", as.integer(address[1]),
    open = "a+b", blocking = TRUE, timeout = 30 * 24 * 3600
  )
  options(usual)
  writeBin(charToRaw(address[2]), channel)

  # Values -----------------------------------------------------------------------------------------

  held <- new.env() # what Python refers to by a number
  count <- 0

  whole <- function(n = 1) readBin(channel, "integer", n)
  bytes <- function(...) writeBin(as.integer(c(...)), raw())

  take <- function() {
    tag <- whole()
    if (!length(tag)) quit("no") # Python has gone
    switch(tag + 1,
      NULL,
      take_array(),
      take_array() != 0,
      vapply(seq_len(whole()), take_text, ""),
      {
        names <- take()
        items <- lapply(seq_len(whole()), function(i) take())
        if (length(names)) names(items) <- names
        items
      },
      borrow(take())
    )
  }

  take_array <- function() {
    shape <- whole(whole())
    values <- readBin(channel, "double", prod(shape))
    if (length(shape) > 1) dim(values) <- shape
    values
  }

  take_text <- function(i) {
    text <- rawToChar(readBin(channel, "raw", whole()))
    Encoding(text) <- "UTF-8"
    text
  }

  put <- function(value, depth = 0) {
    if (is.null(value)) {
      bytes(0)
    } else if (is.numeric(value) || is.logical(value)) {
      shape <- if (is.null(dim(value))) length(value) else dim(value)
      c(bytes(1 + is.logical(value), length(shape), shape), writeBin(as.double(value), raw()))
    } else if (is.character(value)) {
      texts <- lapply(enc2utf8(unname(value)), charToRaw)
      c(bytes(3, length(texts)), unlist(lapply(texts, function(text) c(bytes(length(text)), text))))
    } else if (is.list(value) && !is.object(value) && depth < 8) {
      items <- unlist(lapply(value, put, depth + 1), use.names = FALSE)
      c(bytes(4), put(as.character(names(value))), bytes(length(value)), items)
    } else {
      held[[id <- as.character(count <<- count + 1)]] <- value
      defaults <- if (is.function(value)) lapply(formals(args(value)), deparse, nlines = 1)
      c(bytes(5), put(list(id, class(value)[1], defaults)))
    }
  }

  # What a function returns, as the numbers or the list that it stands for.
  plain <- function(value) {
    if (is.numeric(value) && all(c("estimate", "lower", "upper") %in% names(value))) {
      as.list(value)
    } else if (is.data.frame(value) && !"estimate" %in% names(value)) {
      as.matrix(value)
    } else if (is.list(value)) {
      unclass(value)
    } else {
      value
    }
  }

  borrow <- function(lent) {
    id <- lent$id
    switch(lent$kind,
      held = held[[id]],
      callable = function(...) ask(id, list(...)),
      object = structure(
        list(function(name) {
          own <- if (name != "stdf") lent$own[[name]]
          if (is.null(own)) ask(id, list(name)) else own
        }),
        class = "stdfsim_object"
      )
    )
  }
  for (generic in c("$", "[[")) {
    registerS3method(generic, "stdfsim_object", function(x, name) unclass(x)[[1]](name))
  }

  # Files ------------------------------------------------------------------------------------------

  # Each file has the global environment and the working directory to itself, as a script would.
  home <- getwd()
  at_start <- list(variables = as.list(globalenv(), all.names = TRUE), folder = home)
  spaces <- new.env()
  current <- "none"
  inside <- NULL # the folder of a file that is being sourced with chdir = TRUE

  enter <- function(file) {
    if (file == current) return()
    variables <- as.list(globalenv(), all.names = TRUE)
    spaces[[current]] <- list(variables = variables, folder = getwd())
    rm(list = names(variables), envir = globalenv())
    space <- if (is.null(spaces[[file]])) at_start else spaces[[file]]
    list2env(space$variables, globalenv())
    if (!identical(space$folder, getwd())) try(setwd(space$folder), silent = TRUE)
    current <<- file
  }

  run_text <- function(name, text, envir = globalenv()) {
    lines <- strsplit(text, "\n", fixed = TRUE)[[1]]
    file <- srcfilecopy(name, lines)
    file$is_users <- TRUE
    steps <- parse(text = lines, srcfile = file, keep.source = TRUE, encoding = "UTF-8")
    invisible(list(value = eval(steps, envir), visible = FALSE))
  }

  # These take the place of base R's functions of the same names.
  attach(name = "stdfsim", warn.conflicts = FALSE, list(
    # The text comes from Python, which took it when the run started.
    source = function(file, local = FALSE, ..., chdir = FALSE) {
      envir <- if (isTRUE(local)) parent.frame() else if (isFALSE(local)) globalenv() else local
      folders <- as.list(c(inside, setdiff(getwd(), home)))
      found <- if (!missing(file) && is.character(file)) ask("source", list(file, folders))
      if (is.null(found)) return(base::source(file, envir, ..., chdir = chdir))
      if (chdir) {
        before <- list(inside, getwd())
        on.exit({
          inside <<- before[[1]]
          setwd(before[[2]])
        })
        inside <<- found$folder
        if (dir.exists(inside)) setwd(inside)
      }
      run_text(found$name, found$text, envir)
    },
    closeAllConnections = function() {
      sink(type = "message")
      while (sink.number()) sink()
      for (i in setdiff(getAllConnections(), c(0:2, channel))) close(getConnection(i))
    }
  ))

  # Calls ------------------------------------------------------------------------------------------

  services <- list(
    load = function(name, text) {
      run_text(name, text)
      as.list(Filter(function(name) is.function(get(name, globalenv())), ls(globalenv())))
    },
    find = function(name) get0(name, globalenv(), mode = "function"),
    # A model: all of it, to hand to other R code, and its parts.
    build = function(make, settings) {
      made <- do.call(function(...) make(...), settings)
      if (is.environment(made)) {
        # An object of a reference class gets each method when that is first asked for.
        try(silent = TRUE, c(made$sample, made$stdf))
        made <- as.list.environment(as.environment(made))
      }
      parts <- if (is.list(made)) unclass(made)
      list(as.environment(as.list(parts[nzchar(names(parts))])), parts)
    }
  )

  # The lines of users' files that are under way, from the outermost.
  places <- function() {
    lines <- lapply(sys.calls(), attr, "srcref")
    lines <- Filter(function(line) isTRUE(attr(line, "srcfile")$is_users), lines)
    lapply(lines, function(line) list(attr(line, "srcfile")$filename, line[1]))
  }

  answer <- function(request) {
    rm(list = as.character(request$freed), envir = held)
    enter(request$file)
    # The whole state of the Mersenne Twister: set.seed has too few seeds for a large study.
    assign(".Random.seed", c(10403L, 624L, as.integer(request$seed)), globalenv())
    f <- if (is.character(request$f)) services[[request$f]] else request$f
    warned <- stack <- list()
    reply <- tryCatch(
      withCallingHandlers(
        # Through `...`, so that a message or match.call() does not spell out the whole sample.
        list("value", plain(do.call(function(...) f(...), c(request$given, request$named)))),
        warning = function(w) {
          if (getOption("warn") >= 2) return()
          if (getOption("warn") >= 0 && length(warned) < 50) {
            warned[[length(warned) + 1]] <<- list(conditionMessage(w)[1], rev(places())[1])
          }
          if (!is.null(findRestart("muffleWarning"))) invokeRestart("muffleWarning")
        },
        error = function(e) stack <<- places()
      ),
      error = function(e) list("error", paste(conditionMessage(e), collapse = " "))
    )
    c(reply, list(warned, stack))
  }

  # Answers calls until some other message comes, and returns that.
  serve <- function() {
    repeat {
      message <- take()
      if (message$kind != "call") return(message)
      writeBin(put(answer(message)), channel)
    }
  }

  # Calls back into Python, which may call R in turn, as when a metric asks for an estimate.
  ask <- function(id, arguments) {
    force(arguments)
    file <- current
    seed <- globalenv()$.Random.seed
    writeBin(put(list("ask", id, unname(arguments), as.list(names(arguments)))), channel)
    reply <- serve()
    enter(file)
    if (!is.null(seed)) assign(".Random.seed", seed, globalenv())
    if (reply$kind == "error") stop(reply$value, call. = FALSE)
    reply$value
  }

  invisible(serve())
})
