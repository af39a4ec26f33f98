package lowdim.internal.search.core;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import lowdim.internal.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;
import scala.Tuple2;

/** A whole table as one value, to be broadcast. Each JVM builds the shards once, on first use. */
public final class LocalTable implements Serializable {
  private static final long serialVersionUID = 1L;

  private final ArrayList<Tuple2<Object, Point>> rows;
  private transient Map<Metric, List<Shard>> shards;

  public LocalTable(List<Tuple2<Object, Point>> rows) {
    this.rows = new ArrayList<>(rows);
  }

  public synchronized List<Shard> shards(Metric metric) {
    if (shards == null) {
      shards = new EnumMap<>(Metric.class);
    }
    return shards.computeIfAbsent(metric, m -> IteratorUtils.toList(Shard.cut(rows.iterator(), m)));
  }
}
