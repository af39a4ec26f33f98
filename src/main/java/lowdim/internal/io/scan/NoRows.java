package lowdim.internal.io.scan;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import org.apache.spark.sql.types.DataTypes;

/** Plans the reading of text that has no rows, as a day without new data gives. */
public final class NoRows {
  private NoRows() {}

  /** Without a header, the columns are those that the flags and the first input name. */
  public static Scan plan(Request request, List<DataFile> files, List<String> header)
      throws IOException {
    for (DataFile file : files) {
      if (file.hasCompressedName() && !file.isCompressed(request.storage())) {
        throw file.refusal("is truncated within its first bytes. Copy or download it again.");
      }
    }
    Layout first = Objects.requireNonNullElse(request.expected(), Layout.ofWidth(1));
    List<String> features = request.options().features();
    String vectors = features.size() == 1 ? features.get(0) : RoleChoice.usualName(request);
    List<String> names =
        !header.isEmpty()
            ? header
            : Stream.of(
                    Stream.ofNullable(first.label()),
                    request.options().columnsNamed(),
                    features.isEmpty() ? Stream.of(vectors) : Stream.<String>of())
                .flatMap(some -> some)
                .distinct()
                .toList();
    List<ColumnFacts> columns =
        names.stream()
            .map(
                name ->
                    ColumnFacts.of(
                        name,
                        first.featureNames().contains(name)
                                || !(name.equals(vectors) || ColumnFacts.isVectorName(name))
                                || features.size() > 1
                            ? ColumnKind.WHOLE_NUMBER
                            : ColumnKind.VECTOR))
            .toList();
    Roles roles = new RoleChoice(request.withoutNotices(), columns, !header.isEmpty()).roles();
    int width = request.expected() == null ? roles.features().size() : first.width();
    SplitReader none =
        (storage, split) -> {
          throw new IllegalStateException("There is no split to read");
        };
    return new Scan(
        "no rows",
        roles,
        roles.layout(width, width == roles.features().size()),
        roles.carriedFields(column -> DataTypes.StringType),
        none,
        List.<Split[]>of(new Split[0]));
  }
}
