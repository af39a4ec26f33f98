package lowdim.cli;

import java.math.BigDecimal;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.job.DedupJob;
import lowdim.internal.job.InputSpec;
import lowdim.internal.ml.search.SearchSettings;
import lowdim.internal.ml.stage.Seeded;
import lowdim.neighbors.Deduplicator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Groups near-duplicates, and says which rows to keep. */
@Command(name = "dedup", description = "Group near-duplicate rows, and keep one of each group.")
final class DedupCommand extends JobCommand {
  /** A cosine radius above this is most likely meant as a similarity. */
  private static final double SIMILARITY = 0.5;

  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "The rows to check.")
  private String path;

  @Option(
      names = "--radius",
      required = true,
      paramLabel = "R",
      description = "Rows up to this distance are duplicates. At 0, only copies are.")
  private double radius;

  @Option(names = "--metric", paramLabel = "euclidean|cosine", description = "Default: euclidean.")
  private String metric;

  @Option(
      names = "--recall",
      paramLabel = "F",
      description =
          "Find about this share of the pairs or more, such as 0.95, by a search that scales. Default: an exact search.")
  private Double recall;

  @Option(
      names = "--reference",
      paramLabel = "PATH",
      description = "Rows that you have already. Their duplicates in --input go too.")
  private String referencePath;

  @Option(names = "--id", paramLabel = "COL", description = NeighborsCommand.ID)
  private String id;

  @Option(
      names = "--within",
      paramLabel = "COL",
      description = "Only rows that share the value of this column can be duplicates.")
  private String within;

  @Option(
      names = "--prefer",
      paramLabel = "COL",
      description =
          "Among duplicates, the row with the greatest value stays. Default: the one with the smallest id.")
  private String prefer;

  @Option(
      names = "--chain",
      description =
          "Duplicates of duplicates join a group too, however far they lie from its kept row.")
  private boolean chain;

  @Option(
      names = "--only-kept",
      description = "Write the rows to keep with all their columns, instead of id, group and keep.")
  private boolean onlyKept;

  @Option(names = "--seed", paramLabel = "S", description = "The seed. Default: 1.")
  private long seed = Seeded.DEFAULT_SEED;

  @Option(
      names = "--param",
      paramLabel = "NAME=VALUE",
      description = "Any other Param of Deduplicator.")
  private Map<String, String> params = new LinkedHashMap<>();

  @Mixin private final OutputFlags outputFlags = new OutputFlags();
  @Mixin private final InputFlags inputFlags = new InputFlags();

  @Override
  void run() {
    if (!(radius >= 0 && Double.isFinite(radius))) {
      throw new BadInputException("--radius takes a distance of at least 0.");
    }
    NeighborsFlags.requireRecall(recall);
    Deduplicator stage =
        new Deduplicator().setRadius(radius).setSeed(seed).setOnlyKept(onlyKept).setChain(chain);
    Optional.ofNullable(recall).ifPresent(stage::setTargetRecall);
    ParamSettings settings =
        ParamFlag.settings(
            ParamFlag.withMetric(params, metric),
            Map.of(
                "idCol",
                "--id",
                "withinCol",
                "--within",
                "preferCol",
                "--prefer",
                "targetRecall",
                "--recall"));
    settings.check(List.of(stage));
    settings.applyTo(stage);
    SearchSettings.requireDistance(stage.getMetric(), "Finding duplicates");
    List<String> key = Collections.singletonList(within);
    if (stage.getMetric().equals("cosine")
        && stage.getRadius() > SIMILARITY
        && stage.getRadius() <= 1) {
      console()
          .warn(
              Phrases.format(
                  "--radius is a distance, which is one minus the cosine. For a cosine similarity of at least %s, give --radius %s.",
                  stage.getRadius(),
                  BigDecimal.ONE.subtract(BigDecimal.valueOf(stage.getRadius()))));
    }
    InputSpec table =
        new InputSpec(
            path,
            inputFlags
                .options(referencePath != null)
                .id(id)
                .key("--prefer", prefer)
                .needing("--within", key)
                .whole(stage.getOnlyKept()));
    InputSpec reference =
        referencePath == null
            ? null
            : new InputSpec(
                referencePath,
                inputFlags.secondOptions().id(id).key("--prefer", prefer).needing("--within", key));
    new DedupJob(table, reference, outputFlags.spec(stage.getOnlyKept()), stage).run(this);
  }
}
