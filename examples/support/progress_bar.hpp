#pragma once

#include <cstddef>
#include <cstdio>
#include <string>
#include <utility>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace example {

/// Draws a bar on stderr. It fits `deg::BatchOptions::progress`.
class ProgressBar {
public:
    explicit ProgressBar(std::string title) : title_(std::move(title)) {}

    bool operator()(std::size_t done, std::size_t total) {
        const std::size_t percent = total == 0 ? 100 : done * 100 / total;
        // A log cannot redraw a line, so it gets a few lines instead.
        const std::size_t step = percent / (on_terminal_ ? 1 : 25);
        if (step == drawn_step_) return true;
        drawn_step_ = step;
        std::string bar(percent * width / 100, '#');
        bar.resize(width, '.');
        std::fflush(stdout);
        std::fprintf(stderr, "%-10s [%s] %3zu%% of %zu%c", title_.c_str(), bar.c_str(), percent, total,
                     on_terminal_ && percent < 100 ? '\r' : '\n');
        return true;
    }

private:
    static constexpr std::size_t width = 40;

    std::string title_;
    std::size_t drawn_step_ = 0;
#ifdef _WIN32
    bool on_terminal_ = _isatty(_fileno(stderr)) != 0;
#else
    bool on_terminal_ = isatty(STDERR_FILENO) != 0;
#endif
};

}  // namespace example
