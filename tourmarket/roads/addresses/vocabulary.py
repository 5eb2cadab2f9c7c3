"""The words of addresses in the main European languages. A change needs a new `store.VERSION`."""

# Each group is one word, in its spellings and abbreviations. Languages may share a group.
COMMON_WORDS = """
strasse str straat strada street st stresse sankt saint sant san sint santa sainte ste sta santo sv sw
gasse gass g gatan gata gate gt gade | weg w wg | vägen väg vej veien vei vn via v
platz pl place plaza plz plza plein plaça plac plass plads praça pça pc piazza pza pzza
avenue av ave avenida avda avd avinguda aven avn | boulevard bd blvd bld boul bvd bulevar bulevardul blv
rue r rua | road rd | lane ln laan | drive dr doktor doctor docteur dottor dott | court ct | close cl
square sq | crescent cres | terrace terr tce | gardens gdns | highway hwy | grove grv | parade pde
allee all allées aleja aleje alameda | ring rg | damm | ufer | chaussee chee chau | steenweg stwg stw
gracht gr | kade | singel | dijk | katu | tie | chemin ch chem che | route rte rt | impasse imp
quai qu | cours crs | passage pass psg pasaje pje passatge ptge | promenade prom | faubourg fbg fg
esplanade espl | escalier escaliers esc | montée mtee | résidence res | lotissement lot
calle c cll carrer carr | carretera ctra crta cra | paseo pso po passeig pg | camino cno cami
ronda rda | rambla rbla | travessa travesía trav tv | urbanización urbanització urb | estrada estr
viale vle | corso cso | largo lgo | vicolo vic vlo | piazzale ple pzle | località loc
ulica ulice ul улица ул вулиця вул | osiedle os | náměstí nám | třída tr | utca u | út | tér | körút krt
οδός οδ | λεωφόρος λεωφ | проспект пр просп | булевард бул
professor prof professeur | general gen gal gral generala | maréchal mal | colonel col
bürgermeister bgm burgemeester | président pdt pres | north n | south s | east e | west
"""
# Those that also end a longer word; the ones with a full stop do so only with it.
ENDINGS = """
strasse straat str gasse gass g. weg w. platz plein plass plads pl. allee ring damm ufer chaussee laan ln.
steenweg stwg gracht gr. kade singel dijk gatan gata gate gade gt. vägen väg vej veien vei vn. v. katu
"""
PARTICLES = """
im in am an auf zum zur bei beim der die das dem den und ob de du des la le les l d et sur di del della dei
degli delle dello dels el els los las y do da dos van het the of upon on and
"""
IN_NOTES_TOO = "ring gate close place pass lot"  # common words that need not name a street
NUMBER_SUFFIXES = "bis ter quater"
NUMBER_SIGNS = "nr no num numero nummer n hnr hausnr hausnummer haus"
FLOORS = "stock og obergeschoss etage floor fl piano piso planta andar verdieping pietro"
UNITS = """
apt app appt apartment appartement flat unit suite top tür whg wohnung stiege zimmer interno int puerta
bus lok postfach pf box bp cs cedex
"""
# Codes and names by ISO code. The map adds the names that its own borders have.
COUNTRIES = """
ad and andorra andorre | at a aut austria österreich autriche | be b bel belgium belgië belgique belgien
bg bulgaria българия | ch che switzerland schweiz suisse svizzera | cz cze czechia česko czech_republic
de d deu germany deutschland allemagne germania | dk dnk denmark danmark | ee estonia eesti
es e esp spain españa espagne spanien | fi fin finland suomi | fr f fra france frankreich francia
gb uk gbr united_kingdom great_britain england scotland wales | gr greece ελλάδα | hr croatia hrvatska
hu h hungary magyarország | ie irl ireland | it i ita italy italia italien italie
li fl lie liechtenstein fürstentum_liechtenstein | lt lithuania lietuva | lu l lux luxembourg luxemburg
lv latvia latvija | mc mco monaco principauté_de_monaco | nl nld netherlands the_netherlands nederland holland
no nor norway norge | pl pol poland polska polen | pt p prt portugal | ro romania | se s swe sweden sverige
si slovenia slovenija | sk slovakia slovensko | us usa united_states
"""


def groups(table: str) -> list[list[str]]:
    return [group.split() for group in table.replace("\n", "|").split("|") if group.strip()]
