#include "io/background_file.hpp"

#include <algorithm>
#include <utility>

namespace headrace::detail {

BackgroundFile::~BackgroundFile() {
    try {
        drain();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): it has removed the file
    }
}

void BackgroundFile::write(std::string_view text) {
    commit(std::ranges::copy(text, reserve(text.size())).out);
}

void BackgroundFile::overwrite(std::size_t place, std::string_view text) {
    flush();
    file_.overwrite(place, text);
}

void BackgroundFile::flush() {
    drain();
    file_.flush();
}

void BackgroundFile::close() {
    flush();
    file_.close();
}

void BackgroundFile::make_room(std::size_t size) {
    // Large enough to pay for starting a thread, which a small file thus never does.
    constexpr std::size_t block_size = std::size_t{1} << 20U;
    if (filled_ >= block_size / 2) {
        wait();
        block_.swap(leaving_);
        const std::string_view text{leaving_.data(), std::exchange(filled_, 0)};
        // Deferred only if no thread can be had.
        writing_ = std::async(std::launch::async | std::launch::deferred,
                              [this, text] { file_.write(text); });
    }
    block_.resize(std::max({block_.size(), block_size, filled_ + size}));
}

void BackgroundFile::drain() {
    wait();
    if (filled_ > 0) {
        file_.write({block_.data(), std::exchange(filled_, 0)});
    }
}

void BackgroundFile::wait() {
    if (writing_.valid()) {
        writing_.get();
    }
}

}  // namespace headrace::detail
