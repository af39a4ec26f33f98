package lowdim.internal.job;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.ReadOptions;

/** A file, folder or table, and what the user said about reading it. */
public record InputSpec(String path, ReadOptions options) {
  /** The layout is the one to match, or null for a first input. */
  Input open(JobContext context, Layout expected) {
    return Input.read(context.spark(), path, options, expected, context.console()::notice);
  }

  /** The paths of a job's inputs, which may be null. */
  static List<String> paths(InputSpec... inputs) {
    return Arrays.stream(inputs).filter(Objects::nonNull).map(InputSpec::path).toList();
  }
}
