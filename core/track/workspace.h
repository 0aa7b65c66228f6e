#pragma once

#include <memory>

namespace lamina {

// The buffers in which a frame is worked on. They grow with the largest frame, and carry nothing
// from one frame to the next. So one workspace serves any number of trackers, one call at a time.
class Workspace {
 public:
  Workspace();
  ~Workspace();

 private:
  friend class Tracker;
  struct Buffers;

  std::unique_ptr<Buffers> buffers_;
};

}  // namespace lamina
