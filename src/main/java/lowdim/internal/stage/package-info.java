/** The released base types of the stages, and how a Param is declared. */
package lowdim.internal.stage;
