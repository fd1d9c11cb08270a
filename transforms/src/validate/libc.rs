//! The names of the standard libraries' functions, of which passes know what they do.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

type Names = LazyLock<FxHashSet<&'static str>>;

/// Each also comes with `f` and with `l` at its end.
static MATHEMATICS: Names = LazyLock::new(|| {
    names(
        "acos acosh asin asinh atan atan2 atanh cabs cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 \
    expm1 fabs fdim floor fma fmax fmin fmod frexp hypot ilogb ldexp lgamma llrint llround log log10 log1p log2 logb lrint \
    lround modf nan nearbyint nextafter nexttoward pow remainder remquo rint round roundeven scalbln scalbn sin sincos sinh \
    sqrt tan tanh tgamma trunc",
    )
});

/// Passes compute these, or turn them into one another. Some also come with `_unlocked`, or between `__` and `_chk`.
static REWRITTEN: Names = LazyLock::new(|| {
    names(
        "abs atexit atof atoi atol atoll bcmp bcopy bzero ffs ffsl ffsll fls flsl flsll fprintf \
    fputc fputs fwrite htonl htons isascii isdigit labs llabs memccpy memchr memcmp memcpy memmove mempcpy memrchr \
    memset ntohl ntohs posix_memalign printf putc putchar puts realloc reallocarray reallocf snprintf sprintf stpcpy \
    stpncpy strcasecmp strcat strchr strcmp strcoll strcpy strcspn strdup strlcat strlcpy strlen strncasecmp strncat \
    strncmp strncpy strndup strnlen strpbrk strrchr strspn strstr strtod strtof strtok strtok_r strtol strtold \
    strtoll strtoul strtoull strxfrm toascii vfprintf vprintf vsnprintf vsprintf wcslen __cxa_atexit __strdup \
    __strndup __strtok_r",
    )
});

/// Some also come with `64` or `_unlocked` at their end.
static OTHERS: Names = LazyLock::new(|| {
    names(
        "abort access aligned_alloc calloc chmod chown clearerr closedir ctermid execl execle \
    execlp execv execve execvp exit fclose fdopen feof ferror fflush fgetc fgetpos fgets fileno flockfile fopen fork \
    fread free fscanf fseek fseeko fsetpos fstat fstatvfs ftell ftello ftrylockfile funlockfile getc getchar getenv \
    getitimer getlogin_r getpwnam gets gettimeofday lchown lstat malloc memalign mkdir mktime open opendir pclose \
    perror popen pread pvalloc pwrite qsort read readlink realpath remove rename rewind rmdir scanf setbuf setitimer \
    setvbuf sscanf stat statvfs system times tmpfile uname ungetc unlink unsetenv utime utimes valloc vfscanf vscanf \
    vsscanf write _Exit _IO_getc _IO_putc __cxa_guard_abort __cxa_guard_acquire __cxa_guard_release __cxa_throw \
    __isoc99_scanf __isoc99_sscanf _ZSt9terminatev",
    )
});

/// How C++'s `new`, `new[]`, `delete` and `delete[]` are mangled.
const OPERATORS: [&str; 4] = ["_Znw", "_Zna", "_Zdl", "_Zda"];

fn names(list: &'static str) -> FxHashSet<&'static str> {
    list.split(' ').collect()
}

fn is_in(list: &Names, stems: &[Option<&str>]) -> bool {
    stems.iter().flatten().any(|stem| list.contains(stem))
}

/// Whether a pass may compute a call of this function, or turn it into another.
pub fn is_rewritten(name: &str) -> bool {
    let checked = name.strip_prefix("__").and_then(|rest| rest.strip_suffix("_chk"));
    is_in(&MATHEMATICS, &[Some(name), name.strip_suffix(['f', 'l'])])
        || is_in(&REWRITTEN, &[Some(name), name.strip_suffix("_unlocked"), checked])
}

pub fn is_of_library(name: &str) -> bool {
    is_rewritten(name)
        || is_in(&OTHERS, &[Some(name), name.strip_suffix("64"), name.strip_suffix("_unlocked")])
        || OPERATORS.iter().any(|start| name.starts_with(start))
}
