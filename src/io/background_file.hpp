#pragma once

#include <future>
#include <vector>

#include "io/files.hpp"

namespace headrace::detail {

/// An OutputFile that is filled in memory, while another thread writes the block before. A failure
/// shows at a later call, and at the latest at flush() or close().
class BackgroundFile {
public:
    explicit BackgroundFile(std::filesystem::path path) : file_(std::move(path)) {}
    BackgroundFile(const BackgroundFile&) = delete;
    BackgroundFile(BackgroundFile&&) = delete;
    BackgroundFile& operator=(const BackgroundFile&) = delete;
    BackgroundFile& operator=(BackgroundFile&&) = delete;
    /// An unfinished file keeps all that it was given.
    ~BackgroundFile();

    /// Room for up to `size` bytes. Follow it by commit(), with the end of what was put there.
    [[nodiscard]] char* reserve(std::size_t size) {
        if (filled_ + size > block_.size()) {
            make_room(size);
        }
        return block_.data() + filled_;
    }
    void commit(const char* end) { filled_ = static_cast<std::size_t>(end - block_.data()); }

    void write(std::string_view text);
    void overwrite(std::size_t place, std::string_view text);
    void flush();
    void close();
    void publish() { file_.publish(); }

private:
    void make_room(std::size_t size);
    void drain();
    void wait();

    OutputFile file_;
    std::vector<char> block_;
    std::size_t filled_ = 0;
    std::vector<char> leaving_;
    std::future<void> writing_;  // of `leaving_`
};

}  // namespace headrace::detail
