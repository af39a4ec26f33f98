package lowdim.internal.io.array;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.sparse.EntryMatrix;
import lowdim.internal.io.sparse.ShuffledRows;

/**
 * Plans the reading of .npz archives, whose arrays are columns unless they make up a sparse matrix.
 */
public final class NpzFormat {
  private static final List<String> LABELS = List.of("y", "Y", "labels", "targets");

  private static final String PICKLED =
      "holds pickled objects, which are never loaded. Save numpy.stack(rows) instead";

  private NpzFormat() {}

  public static Scan plan(Request request, List<DataFile> files) throws IOException {
    Map<String, ArrayTable> tables = new LinkedHashMap<>();
    List<EntryMatrix> matrices = new ArrayList<>();
    boolean floats = true;
    for (DataFile file : files) {
      Map<String, DataFile> members = new LinkedHashMap<>();
      file.members(request.storage(), Limits.ARCHIVE_DIRECTORY_BYTES)
          .forEach((name, member) -> members.put(name.replaceFirst("\\.npy$", ""), member));
      if (SparseArrays.areAmong(members.keySet())) {
        SparseArrays sparse = new SparseArrays(request, file, members);
        matrices.add(sparse.matrix());
        floats &= sparse.isSinglePrecision();
      } else {
        // The first archive speaks for all.
        tables.put(
            file.location(),
            table(tables.isEmpty() ? request : request.withoutNotices(), file, members));
      }
    }
    if (!tables.isEmpty() && !matrices.isEmpty()) {
      throw request.refusal(
          "some of its archives are sparse and some dense. Read them one at a time.");
    }
    return tables.isEmpty()
        ? ShuffledRows.plan(request, "sparse .npz", matrices, floats)
        : ArrayFormat.plan(
            request,
            ".npz, array "
                + Phrases.quoted(tables.values().iterator().next().name())
                + (request.options().transposes() ? ", transposed" : ""),
            tables);
  }

  private static ColumnFacts unread(String name, String fault) {
    return ColumnFacts.unreadable(FieldPath.of(name), 0, fault);
  }

  private static ArrayTable table(Request request, DataFile file, Map<String, DataFile> members)
      throws IOException {
    Map<String, ArrayFile> arrays = new LinkedHashMap<>();
    List<ColumnFacts> columns = new ArrayList<>();
    for (Map.Entry<String, DataFile> member : members.entrySet()) {
      String name = member.getKey();
      byte[] head = member.getValue().head(request.storage(), 256);
      if (NpyHeader.startsWithMagic(head) && NpyHeader.isPlain(head)) {
        ArrayFile array =
            ArrayFile.open(request.storage(), member.getValue(), request.options().transposes());
        arrays.put(name, array);
        if (array.shape().size() > 1 && array.width() > 1 && !array.element().isText()) {
          columns.add(ColumnFacts.of(name, ColumnKind.VECTOR));
        }
      } else if (ColumnFacts.isVectorName(name)) {
        columns.add(unread(name, PICKLED));
      }
      if (name.endsWith("indptr")) {
        columns.add(
            unread(
                name, "is part of a sparse matrix. Save that alone, with scipy.sparse.save_npz"));
      }
    }
    if (columns.isEmpty()) {
      throw file.refusal(
          "has no matrix of plain numbers, among %s. Pickled objects are never loaded; save numpy.stack(rows).astype('float32') instead.",
          Phrases.list(List.copyOf(members.keySet())));
    }
    String name = RoleChoice.vectorsAmong(request, columns);
    ArrayFile features =
        request.options().transposes() ? arrays.get(name).transposed() : arrays.get(name);

    arrays.values().removeIf(array -> array.rows() != features.rows() || array.width() != 1);
    // The labels are called "label", as those beside a .npy file are, unless a flag calls them
    // otherwise.
    Optional<String> label =
        Stream.concat(ArrayTable.labelNames(name).stream(), LABELS.stream())
            .filter(arrays::containsKey)
            .findFirst()
            .filter(
                any ->
                    request.options().get(ReadFlag.LABELS_FILE) == null
                        && !arrays.containsKey("label"))
            .filter(
                any ->
                    request.options().get(ReadFlag.LABEL) == null
                        || request.options().get(ReadFlag.LABEL).equals("label"))
            .filter(own -> request.options().columnsNamed().noneMatch(own::equalsIgnoreCase));
    Map<String, ArrayFile> lists = new LinkedHashMap<>();
    arrays.forEach(
        (own, list) -> lists.put(label.filter(own::equals).isPresent() ? "label" : own, list));
    List<String> unread =
        members.keySet().stream()
            .filter(other -> !other.equals(name) && !arrays.containsKey(other))
            .toList();
    if (!unread.isEmpty()) {
      request.notice(
          "left out, as no plain list with a value for each row: %s.", Phrases.list(unread));
    }
    return new ArrayTable(name, features, lists);
  }
}
