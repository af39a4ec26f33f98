# A Databricks bundle with a JAR task and a notebook task. From this folder:
#
#   export BUNDLE_VAR_volume=/Volumes/main/default/libraries
#   export BUNDLE_VAR_input=table:main.default.embeddings BUNDLE_VAR_output=table:main.default.small
#   databricks bundle deploy && databricks bundle run lowdim
#
# The job is checked against Databricks' published job model. It was not tried in a workspace.
bundle:
  name: lowdim

variables:
  volume:
    description: The Unity Catalog volume that receives the jar, the wheel and the notebook's Pipeline.
  input:
    description: The path to project, or table:NAME.
  output:
    description: The path to write, or table:NAME. Each run replaces it.
  k:
    description: The number of outputs.
    default: "128"
  node_type:
    description: A node type of your cloud. The default is one of AWS.
    default: m6id.xlarge

workspace:
  artifact_path: ${var.volume}/lowdim

sync:
  paths:
    - ../notebooks

artifacts:
  jar:
    type: jar
    path: ..
    build: mvn --batch-mode -Dmaven.test.skip package
    files:
      - source: ../target/lowdim_2.13-*.jar
  wheel:
    type: whl
    path: ..
    build: python3 -m pip wheel --wheel-dir dist .

resources:
  jobs:
    lowdim:
      name: lowdim
      job_clusters:
        - job_cluster_key: dedicated
          new_cluster:
            spark_version: 17.3.x-cpu-ml-scala2.13
            node_type_id: ${var.node_type}
            num_workers: 2
            # Only dedicated access mode has a SparkContext.
            data_security_mode: SINGLE_USER
            spark_conf:
              spark.driver.extraJavaOptions: --add-modules=jdk.incubator.vector
              spark.executor.extraJavaOptions: --add-modules=jdk.incubator.vector
      tasks:
        - task_key: project
          job_cluster_key: dedicated
          spark_jar_task:
            main_class_name: lowdim.cli.Main
            parameters:
              - project
              - --input=${var.input}
              - --output=${var.output}
              - --k=${var.k}
              - --output-format=delta
              - --overwrite
          libraries:
            - jar: ../target/lowdim_2.13-*.jar
        - task_key: quick_start
          job_cluster_key: dedicated
          notebook_task:
            notebook_path: ../notebooks/quick_start.py
            base_parameters:
              volume: ${var.volume}/quick_start
          libraries:
            - jar: ../target/lowdim_2.13-*.jar
            - whl: ../dist/lowdim-*.whl
