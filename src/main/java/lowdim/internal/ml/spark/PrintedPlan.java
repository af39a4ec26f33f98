package lowdim.internal.ml.spark;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;

/** A query's plan as text, which is the only public way to see it. */
public final class PrintedPlan {
  /** What is drawn before the name of an operator: branches of the tree, and a codegen stage. */
  private static final Pattern OPERATOR =
      Pattern.compile("[ :+|-]*+(?:\\*\\(\\d+\\) )?(\\w++) ?(.*)");

  /** One line of a plan. */
  public record Operator(String name, String details) {}

  private PrintedPlan() {}

  /** From the top down. The mode is one of {@link Dataset#explain(String)}. */
  public static Stream<Operator> operators(Dataset<?> rows, String mode) {
    return parsed(printed(rows, mode).lines());
  }

  /** Those of the optimized logical plan alone. */
  public static List<Operator> optimized(Dataset<?> rows) {
    return parsed(
            printed(rows, "extended")
                .lines()
                .dropWhile(line -> !line.equals("== Optimized Logical Plan =="))
                .takeWhile(line -> !line.equals("== Physical Plan ==")))
        .toList();
  }

  private static String printed(Dataset<?> rows, String mode) {
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    scala.Console.withOut(
        new PrintStream(printed, true, StandardCharsets.UTF_8),
        () -> {
          rows.explain(mode);
          return null;
        });
    return printed.toString(StandardCharsets.UTF_8);
  }

  private static Stream<Operator> parsed(Stream<String> lines) {
    return lines
        .map(OPERATOR::matcher)
        .filter(Matcher::matches)
        .map(line -> new Operator(line.group(1), line.group(2)));
  }
}
