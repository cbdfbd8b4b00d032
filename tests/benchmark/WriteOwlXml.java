import java.io.File;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.OWLXMLDocumentFormat;
import org.semanticweb.owlapi.model.AxiomType;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLOntology;

/** Writes the declarations and logical axioms of some files, without their SWRL rules, as one file of OWL/XML. */
public final class WriteOwlXml {
    private WriteOwlXml() {}

    /** The arguments are the file to write, and files without imports. */
    public static void main(String[] args) throws Exception {
        OWLOntology all = OWLManager.createOWLOntologyManager().createOntology(IRI.create("urn:all"));
        for (int at = 1; at < args.length; at++) {
            OWLOntology part = OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(args[at]));
            all.addAxioms(part.axioms()
                    .filter(axiom -> !axiom.isAnnotationAxiom() && !axiom.isOfType(AxiomType.SWRL_RULE))
                    .map(axiom -> axiom.getAxiomWithoutAnnotations()));
        }
        all.saveOntology(new OWLXMLDocumentFormat(), IRI.create(new File(args[0])));
    }
}
