import java.io.File;
import java.util.stream.Collectors;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.AxiomType;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.OWLReasoner;
import org.semanticweb.owlapi.reasoner.OWLReasonerFactory;

/** Classifies the union of some files, and prints the seconds of the classification alone and the subsumptions. */
public final class CallReasoner {
    private CallReasoner() {}

    /** The arguments are the class of a reasoner's factory, and files without imports. */
    public static void main(String[] args) throws Exception {
        OWLOntology ontology = null;
        for (int at = 1; at < args.length; at++) {
            OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
            OWLOntology part = manager.loadOntologyFromOntologyDocument(new File(args[at]));
            if (ontology == null) {
                ontology = part;
            } else {
                ontology.addAxioms(part.axioms());
            }
        }
        ontology.removeAxioms(ontology.axioms(AxiomType.SWRL_RULE).collect(Collectors.toList()));
        OWLReasonerFactory factory = (OWLReasonerFactory) Class.forName(args[0]).getConstructor().newInstance();
        long start = System.nanoTime();
        OWLReasoner reasoner = factory.createReasoner(ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        double seconds = (System.nanoTime() - start) / 1e9;
        long pairs = ontology.classesInSignature()
                .filter(sub -> !sub.isBuiltIn() && reasoner.isSatisfiable(sub))
                .mapToLong(sub -> reasoner.superClasses(sub, false).filter(sup -> !sup.isBuiltIn()).count()
                        + reasoner.equivalentClasses(sub).filter(sup -> !sup.isBuiltIn()).count() - 1)
                .sum();
        System.out.println(seconds + " " + pairs);
        reasoner.dispose();
    }
}
