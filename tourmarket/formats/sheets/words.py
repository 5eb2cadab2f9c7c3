"""The notions in a heading, whatever its language.

The words are English, German, French, Spanish, Italian, Portuguese, Dutch, Polish, Czech and Scandinavian.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from tourmarket.formats.sheets.meanings import LOADS

_UNITS = {
    "s": "s sec secs second seconds sek sekunden secondes seg segundos secondi seconden",
    "min": "min mins minute minutes minuten minutos minuti minuty minut minuter mn",
    "h": "h hr hrs hour hours std stunde stunden heures horas ore uur uren godz timmar",
    "m": "m metres meters meter metros metri",
    "km": "km kms kilometres kilometers kilometre kilometer kilometros",
    "mi": "mi mile miles",
    "kg": "kg kgs kilo kilos kilogram kilograms kilogramm",
    "g": "g",
    "t": "t ton tons tonnes tonnen toneladas",
    "lb": "lb lbs pounds",
    "m3": "m3 cbm",
    "l": "l litres liters liter litre litros litri ltr",
    "ft3": "ft3 cuft",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}

_NOTIONS = {
    "lat": "lat lati latitude latitudes lattitude latitute latitud latitudine breitengrad breedtegraad "
    "breddegrad szerokosc sirka",
    "lon": "lon lng long longi longitude longitudes longtitude longitute longitud longitudine langengrad "
    "laengengrad lengtegraad lengdegrad laengdegrad dlugosc delka",
    "x": "x easting rechtswert",
    "y": "y northing hochwert",
    "coord": "coord coords cord cords coor coordinate coordinates koordinate koordinaten koordinater "
    "coordonnees coordenada coordenadas coordinaten wspolrzedne souradnice gps geo geocode geolocation "
    "position pos posicion posizione wkt geometry geom wgs wgs84 geograficzna zemepisna degrees deg decimal",
    "place": "location loc place site point standort lieu ubicacion lugar luogo locatie miejsce punto",
    "address": "address addresses addr adress adresse anschrift direccion domicilio indirizzo endereco "
    "morada adres adresa",
    "street": "street road strasse str rue voie calle via rua straat ulica ulice gata gate vej",
    "house": "house haus huis civico domu portal",
    "postcode": "postcode postal zip zipcode plz postleitzahl cp cap cep npa pocztowy psc postnummer postnr",
    "city": "city town village suburb municipality ort stadt gemeinde ville commune localite ciudad "
    "localidad poblacion municipio citta comune localita cidade localidade plaats woonplaats stad miasto "
    "miejscowosc mesto obec postort",
    "country": "country land pays pais paese nazione kraj",
    "name": "name names nom nombre nome naam nazwa nazev jmeno namn navn bezeichnung title",
    "customer": "customer cust client cliente clientes kunde kunden kund klant klient klienta zakaznik "
    "company firma empresa societe azienda bedrijf store shop filiale tienda magasin outlet patient school "
    "recipient receiver consignee empfanger destinataire destinatario ontvanger odbiorca",
    "order": "order orders job jobs task tasks stop stops stopp stopps visit visits auftrag auftrage "
    "bestellung bestell commande commandes arret arrets visite pedido pedidos orden parada paradas visita "
    "ordine ordini fermate encomenda bestelling opdracht zamowienie zamowienia zlecenie objednavka ordre "
    "node",
    "id": "id no nr num number nummer numero numer cislo n ref reference referencia code codigo codice kod "
    "index idx",
    "type": "type kind role typ art tipo soort rodzaj action activity operation operacion aktion",
    "pickup": "pickup pickups pick pu collect collection collections abholung abhol abholen enlevement "
    "ramassage collecte recogida recoger ritiro recolha coleta ophaal ophalen afhaal odbior odbioru svoz "
    "hamtning afhentning henting",
    "origin": "origin orig src source sender shipper absender origine origen origem expediteur remitente "
    "mittente herkomst",
    "drop": "delivery deliveries deliver del drop dropoff destination dest dst shipping ship lieferung "
    "liefer anlieferung zustellung zustell ziel livraison entrega destino consegna destinazione levering "
    "lever aflever bezorg bezorging dostawa dostawy doruceni leverans",
    "start": "start starts starting begin from open opens opening ready von ab beginn anfang offnung debut "
    "ouverture inicio inicial desde apertura inizio dalle abertura vanaf od poczatek zacatek fran fra",
    "end": "end ends ending finish to until till close closes closing due before by bis ende schluss fin "
    "fermeture jusqu avant final hasta cierre fine alle chiusura entro fim ate termino tot eind einde do "
    "koniec konec slut til",
    "early": "earliest early fruhestens fruheste fruhester fruehestens vroegste najwczesniej tidigast",
    "late": "latest late deadline cutoff spatestens spateste spatester spaetestens tard laatste uiterlijk "
    "najpozniej senast",
    "time": "time times zeit uhrzeit uhr zeiten heure temps hora tiempo ora orario tempo tijd tijden czas "
    "godzina godziny cas tid arrival ankunft arrivee llegada arrivo",
    "window": "window windows tw slot timeframe appointment fenster creneau plage fenetre horaire horaires "
    "ventana franja horario horaria finestra fascia oraria janela venster tijdvak okno czasowe casove "
    "fonster vindue vindu",
    "service": "service servicing svc unload unloading loading dwell handling onsite entlade ablade stand "
    "aufenthalt dechargement servicio descarga servizio scarico sosta servico atendimento los obslugi "
    "rozladunku obsluhy",
    "duration": "duration dur dauer duree duracion durata duracao duur varighet",
    "length": "length",
    "level": "level class",
    "departure": "departure depart leave abfahrt salida partenza vertrek wyjazd",
    "date": "date day days weekday datum tag wochentag termin jour fecha dia data giorno dag dzien dato",
    "demand": "demand demands load loads cargo bedarf ladung demande charge demanda carga domanda carico "
    "vraag lading ladunek zapotrzebowanie",
    "quantity": "quantity quantities qty units pieces pcs items menge stuck stk quantite qte cantidad "
    "unidades quantita pezzi quantidade qtd hoeveelheid stuks ilosc mnozstvi",
    "amount": "amount",
    "item": "item product article sku artikel produit producto unit each line",
    "count": "count anzahl aantal antal antall liczba pocet nb",
    "weight": "weight weights wt wgt mass gewicht masse poids peso waga masa hmotnost vaha vikt vaegt vekt",
    "volume": "volume vol volumen cube cubic objetosc objem volym volum inhoud",
    "pallets": "pallet pallets palette paletten palettes pales palets paletes bancali palety palet pallar "
    "stellplatze stellplaetze palettenplatze",
    "crates": "crate crates kisten caisses kratten skrzynki",
    "boxes": "box boxes carton cartons kartons cajas scatole caixas dozen",
    "parcels": "parcel parcels pakete paket colis paquetes pacchi pakketten paczki",
    "packages": "package packages pkg pkgs packstucke bultos colli kolli",
    "cases": "cases",
    "passengers": "passenger passengers pax persons people seats students personen fahrgaste sitzplatze "
    "passagers personnes pasajeros plazas passeggeri passageiros passagiers",
    "skills": "skill skills specialty specialties capabilities capability qualification qualifications "
    "equipment fahigkeiten qualifikation ausstattung competence competences habilidades competenze "
    "competencias vaardigheden",
    "priority": "priority prio urgency importance prioritat prioritaet dringlichkeit priorite prioridad "
    "priorita prioridade prioriteit priorytet prioritet",
    "vehicle": "vehicle vehicles veh truck trucks van vans lorry fleet fahrzeug fahrzeuge flotte lkw "
    "vehicule vehicules camion vehiculo vehiculos flota veicolo veicoli mezzo flotta veiculo veiculos frota "
    "voertuig voertuigen wagen pojazd pojazdu pojazdy vozidlo fordon",
    "driver": "driver drivers courier technician fahrer chauffeur conducteur livreur conductor repartidor "
    "autista motorista bestuurder kierowca ridic forare",
    "plate": "plate registration kennzeichen immatriculation matricula targa kenteken",
    "shipment": "shipment consignment request booking sendung envoi expedition envio spedizione zending "
    "przesylka",
    "pair": "pair paired link linked related partner sibling paar paire coppia",
    "max": "max maximum maximal maximale maximo maxima massimo massima maks limit limite hochst longest",
    "ride": "ride riding transit onboard board mitfahr beforderung trajet trayecto",
    "driving": "driving drive travel lenk fahr conduite conduccion guida conducao rij jazdy",
    "same": "same together gleiches gleiche selbes zusammen meme ensemble mismo juntos stesso insieme mesmo "
    "zelfde samen",
    "group": "group gruppe groupe grupo gruppo groep grupa",
    "after": "after follow follows nach apres despues tras dopo apos depois",
    "directly": "directly immediately right direkt directement juste justo directamente subito direct",
    "goods": "goods commodity ware waren gut guter marchandise marchandises mercancia merce merci "
    "mercadoria goederen towar",
    "not": "not never nicht pas non nao niet nie",
    "apart": "incompatible incompatibility incompatibilities apart separate unvertraglich getrennt "
    "incompatibile incompativel",
    "split": "split splittable splitable splitting divisible teilbar aufteilbar teil fractionnable "
    "divisibile divisivel deelbaar splitsbaar",
    "depot": "depot depots warehouse warehouses hub base home garage lager betriebshof entrepot almacen "
    "deposito magazzino armazem magazijn magazyn sklad",
    "capacity": "capacity capacities payload kapazitat kapazitaet nutzlast zuladung capacite utile "
    "capacidad capacita portata capacidade capaciteit laadvermogen ladownosc pojemnosc kapacita kapacitet",
    "cost": "cost costs rate wage pay kosten satz lohn cout couts coste costo custo koszt kostnad naklady",
    "money": "price value revenue invoice cod cash paid payment fee eur euro euros usd gbp chf pln preis "
    "wert betrag prix montant valeur precio importe valor prezzo importo valore preco prijs bedrag cena",
    "fixed": "fixed fix fixe fixes fijo fisso fixo vaste staly daily",
    "hourly": "hourly",
    "break": "break breaks lunch rest pause pausen mittag descanso pausa almuerzo pauze przerwa przerwy rast",
    "regular": "regular normal standard contract contracted regel regulare normale normales ordinario",
    "overtime": "overtime uberstunde uberstunden ueberstunden supplementaire supplementaires sup extra "
    "extras straordinario straordinari overuren overwerk nadgodziny overtid",
    "trips": "trip trips tours rounds runs touren fahrten tournees voyages viajes viaggi viagens ritten "
    "kursy",
    "reload": "reload reloads reloading refill multi multiple nachladen rechargement recarga ricarica",
    "return": "return returns back roundtrip round ruckkehr ruckfahrt ruck retour retouren regreso retorno "
    "vuelve ritorno rientro terug powrot",
    "route": "route routes tour tournee ruta percorso rota trasa",
    "profile": "profile mode profil perfil profilo profiel verkehrsmittel",
    "speed": "speed kmh kph mph geschwindigkeit vitesse velocidad velocita velocidade snelheid predkosc",
    "shift": "shift work working duty available availability operating schicht arbeit dienst travail turno "
    "jornada trabajo lavoro trabalho werk zmiana zmiany pracy",
    "distance": "distance dist range mileage distanz entfernung strecke reichweite distancia distanza "
    "afstand dystans autonomie autonomia",
    "rule": "must only forbidden avoid restriction restrictions constraint sequence seq precedence "
    "predecessor first zone territory frequency temperature temp chilled frozen refrigerated hazmat adr "
    "tail lift liftgate height setup release penalty optional locked exclude closed reihenfolge blackout "
    "blocked unavailable siesta ruhe geschlossen ferme cerrado chiuso gesloten wheelchair rollstuhl fridge "
    "reefer cooling kuhlung kuehlung gekuhlt tiefkuhl frigo refrigere refrigerado koeling hebebuhne "
    "ladebordwand hayon laadklep gefahrgut crane kran forklift stapler",
    "need": "required requires require requirement requirements needed needs requested assigned allowed "
    "allow can may keep preferred erforderlich benotigte zugewiesen requis requises requerido asignado "
    "richiesto",
    "past": "actual created creation placed updated modified entered booked printed last previous old "
    "history eta birth billing bill erstellt rechnung facturation factura fatturazione",
    "remark": "note notes comment comments remark remarks instruction instructions description phone "
    "telephone tel mobile email mail contact status url link hinweis bemerkung notiz telefon telefono "
    "telefone telefoon notas observaciones commentaire remarque opmerking uwagi",
    "": "the of at in on for per is a an and with be de des du d la le l di da della el en pro je der mit "
    "par por plus au avec con met na up off total gross net brutto netto gesamt totale totaal estimated est "
    "expected avg average full local hh mm ss yyyy dd utc",
}
# A word of two notions keeps its first.
_NOTION_OF = {word: notion for notion, words in reversed(_NOTIONS.items()) for word in words.split()}
_ORDINALS = {"1st": "1", "2nd": "2", "3rd": "3"}
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "œ": "oe", "€": " eur ", "$": " usd ", "£": " gbp "})
_PHRASES = re.compile(r"\b(?:not (before|after)|no (earlier|later) than|plus (tot)|(post) code|(on) site)\b")
_PHRASE_WORDS = dict.fromkeys(("before", "earlier", "tot"), "earliest") | {
    "after": "latest",
    "later": "latest",
    "post": "postcode",
    "on": "onsite",
}
_COUNTED = {*LOADS, "quantity", "trips", "reload"}
_LONGEST_WORD = 30


class Wording(NamedTuple):
    notions: frozenset[str]
    unit: str
    number: int  # as in "Window 2"; 0 for none
    unknown: int  # words


def plain(text: str) -> str:
    """Without case and accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def wording(heading: str) -> Wording:
    """Unknown words in brackets do not count."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", heading))
    text = text.replace("#", " no ").replace("$", " usd ").replace("_", " ").replace("km/h", "kmh")
    text = re.sub(r"^second\b(?! trip)", "2", text)
    text = re.sub(r"\bdo(?= [a-z])", "of", text)  # Portuguese, where the Polish word ends a heading
    text = _PHRASES.sub(lambda found: _PHRASE_WORDS[found[found.lastindex or 0]], text)
    bracket = min((at for mark in "([" if (at := text.find(mark)) > 0), default=len(text))
    notions, unit, number, unknown = set(), "", 0, 0
    for found in re.finditer(r"(?:m3|ft3|wgs84|1st|2nd|3rd)\b|[^\W\d]+|\d+", text):
        word = _ORDINALS.get(found[0], found[0])
        if word.isdecimal():
            number = int(word[:3])
            continue
        parts = _parts(word)
        unknown += not parts and found.start() < bracket
        for part in parts:
            if part == "min" and not found.start() and len(text) > 4:
                notions.add("early")  # "min time", not minutes
            elif part in UNIT_OF:
                unit = UNIT_OF[part]
            else:
                notions.add(_NOTION_OF[part])
    if notions & _COUNTED and re.match(r" *(n|no|nr|num|number|numero|nombre)\b", text):
        notions -= {"id", "name"}  # "No. of boxes", unlike "Box no."
    elif notions == {"id", "vehicle"} and text.endswith("s"):
        notions = {"count", "vehicle"}
    return Wording(frozenset(notions - {""}), "" if "mm" in text.split(":") else unit, number, unknown)


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """The known words that are run together in it, as in "Lieferzeitfenster" or "xcoord"."""
    if word in _NOTION_OF or word in UNIT_OF:
        return (word,)
    if len(word) > _LONGEST_WORD:
        return ()
    for cut in range(len(word) - 1, 0, -1):
        head, tail = word[:cut], word[cut:]
        if not _is_part(head, tail):
            continue
        for rest in (tail, tail[1:]) if tail[0] in "sen" and len(head) > 3 else (tail,):
            if (parts := _parts(rest)) and _is_part(parts[0], head):
                return (head, *parts)
    return ()


def _is_part(word: str, neighbour: str) -> bool:
    if word in ("x", "y"):
        return _NOTION_OF.get(neighbour) == "coord"
    known = word in _NOTION_OF or word in UNIT_OF
    return known and (len(word) > 2 or word in ("id", "nr", "no", "tw", "kg", "km", "up", "is"))
