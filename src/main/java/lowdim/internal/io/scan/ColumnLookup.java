package lowdim.internal.io.scan;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Finds columns as {@link Names} does, and the fields inside them by their dotted paths. */
final class ColumnLookup {
  private final List<ColumnFacts> all;
  private final Level columns;
  private final Level fields;

  /** Some of the columns, with their places among all. */
  private record Level(List<Integer> places, Names names) {
    int[] select(String choice) {
      return Arrays.stream(names.select(choice)).map(places::get).toArray();
    }

    int find(String name) {
      int found = names.find(name);
      return found < 0 ? -1 : places.get(found);
    }
  }

  ColumnLookup(List<ColumnFacts> all) {
    this.all = all;
    columns = level(false);
    fields = level(true);
  }

  int find(String name) {
    int column = columns.find(name);
    return column >= 0 ? column : fields.find(name);
  }

  /** Positions count only columns, and a pattern reaches inside one only if it has a dot. */
  int[] select(String choice) {
    int[] found = columns.select(choice);
    return found.length == 0 && FieldPath.parse(choice).isNested() ? fields.select(choice) : found;
  }

  /** The column that a field lies in, or -1 for a column. */
  int holderOf(int field) {
    FieldPath path = all.get(field).path();
    return path.isNested() ? columns.find(path.column()) : -1;
  }

  /** The columns that hold nothing but some of these fields. */
  Set<Integer> emptiedBy(List<Integer> taken) {
    Map<Integer, Set<List<String>>> byHolder = new HashMap<>();
    for (int field : taken) {
      if (holderOf(field) >= 0) {
        byHolder
            .computeIfAbsent(holderOf(field), any -> new HashSet<>())
            .add(all.get(field).path().fields());
      }
    }
    for (int field : fields.places) {
      Set<List<String>> gone = byHolder.get(holderOf(field));
      if (gone != null && !gone.contains(all.get(field).path().fields())) {
        byHolder.remove(holderOf(field));
      }
    }
    return byHolder.keySet();
  }

  private Level level(boolean nested) {
    List<Integer> places =
        IntStream.range(0, all.size())
            .filter(i -> all.get(i).path().isNested() == nested)
            .boxed()
            .toList();
    return new Level(places, new Names(places.stream().map(i -> all.get(i).name()).toList()));
  }
}
