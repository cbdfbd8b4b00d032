import fr.lirmm.graphik.graal.api.core.ConjunctiveQuery;
import fr.lirmm.graphik.graal.api.core.NegativeConstraint;
import fr.lirmm.graphik.graal.api.core.Rule;
import fr.lirmm.graphik.graal.backward_chaining.pure.PureRewriter;
import fr.lirmm.graphik.graal.core.compilation.IDCompilation;
import fr.lirmm.graphik.graal.io.dlp.DlgpParser;
import java.io.File;
import java.util.LinkedList;
import java.util.List;

/** Prints the minimal rewriting of each query of a DLGP file, a CQ to a line, with hierarchies compiled. */
public final class CallGraal {
    private CallGraal() {}

    public static void main(String[] arguments) throws Exception {
        List<Rule> rules = new LinkedList<>();
        List<ConjunctiveQuery> queries = new LinkedList<>();
        DlgpParser parser = new DlgpParser(new File(arguments[0]));
        while (parser.hasNext()) {
            Object statement = parser.next();
            if (statement instanceof ConjunctiveQuery query) {
                queries.add(query);
            } else if (statement instanceof Rule rule && !(statement instanceof NegativeConstraint)) {
                rules.add(rule);
            }
        }
        parser.close();
        IDCompilation hierarchies = new IDCompilation();
        hierarchies.compile(rules.iterator());
        StringBuilder out = new StringBuilder();
        for (ConjunctiveQuery query : queries) {
            var rewriting = new PureRewriter(true).execute(query, rules, hierarchies);
            while (rewriting.hasNext()) {
                ConjunctiveQuery cq = rewriting.next();
                out.append("?").append(cq.getAnswerVariables()).append(" :- ").append(cq.getAtomSet()).append("\n");
            }
        }
        System.out.print(out);
    }
}
